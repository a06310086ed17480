// Classes and their members as a client knows them. It caches them for good, so a class that it has been told of stays,
// wherever the replay goes, and keeps one id whether the run or a call in the sandbox loaded it.
import { Access } from '../classfile/access.js';
import { findAttribute, signature } from '../classfile/attributes.js';
import { decodeModifiedUtf8 } from '../classfile/modified-utf8.js';
import { FIRST_SCRATCH_ID } from '../debugger/display.js';
import type { Location } from '../debugger/requests.js';
import { ClassState } from '../layout/objects.js';
import type { ReplayClass, ReplayField, ReplayMethod } from '../replay/classes.js';
import type { Heap } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import type { ObjectValue } from '../replay/values.js';
import { UserError } from '../support/errors.js';
import { remembered } from '../support/remembered.js';
import type { ClassObjects, Objects } from './objects.js';
import { ClassStatus, ErrorCode, refuse, TypeTag } from './wire/constants.js';
import type { WireLocation } from './wire/values.js';

/** A member's id is its class's times this, plus its index. */
const MEMBERS_PER_CLASS = 2 ** 16;

const keyOf = ({ loader, name }: { loader: number; name: string }): string => `${loader} ${name}`;

/** JVMTI writes the suffix of a hidden class's name after a dot. */
export const signatureOf = (type: ReplayClass): string => type.descriptor.replace('+0x', '.0x');

export const genericSignatureOf = ({ file }: ReplayClass): string => (file && signature(file, file)) ?? '';

export function debugExtensionOf({ file }: ReplayClass): string | undefined {
  const data = file && findAttribute(file, 'SourceDebugExtension');
  return data && decodeModifiedUtf8(Buffer.from(data).toString('latin1'));
}

/** What the VM makes for a call site, but for a lambda. HotSpot's is in java.lang.invoke, which every client skips. */
export function isGlue({ layout }: ReplayClass): boolean {
  return layout.origin === 'vm' && layout.hidden && layout.interfaces.length === 0;
}

/** A heap that has a class loaded, and what stands for the class there. */
interface Home {
  readonly heap: Heap;
  readonly type: ReplayClass;
}

export class Types implements ClassObjects {
  /** Those that the client may know of, each with its loader. */
  private readonly known = new Map<ReplayClass, ObjectValue | undefined>();
  private readonly byKey: Map<string, ReplayClass>;
  private readonly canonicals = new WeakMap<ReplayClass, ReplayClass>();
  private readonly ids = new Map<ReplayClass, number>();
  private readonly byId: ReplayClass[] = [];

  constructor(
    private readonly replay: Replay,
    private readonly objects: Objects,
  ) {
    this.byKey = new Map(replay.classes.all.map((type) => [keyOf(type.layout), type]));
    objects.sandbox.otherClass = (loader, name) => this.byKey.get(keyOf({ loader, name }));
    objects.classObjects = this;
  }

  get all(): ReplayClass[] {
    return [...this.known.keys()].filter(({ layout }) => layout.kind !== 'primitive');
  }

  /** Adds classes that exist now, and gives those that are new. */
  learn(loaded: readonly ReplayClass[]): ReplayClass[] {
    return loaded.flatMap((each) => {
      const type = this.canonical(each);
      if (this.known.has(type) || isGlue(type)) return [];
      this.known.set(type, this.loaderOf(each));
      return type;
    });
  }

  loaderOf(type: ReplayClass): ObjectValue | undefined {
    return this.known.get(type) ?? this.objects.sandbox.heap.object(type.layout.loader);
  }

  /** The one object that stands for a class in all sandboxes and in the run. */
  canonical(type: ReplayClass): ReplayClass {
    if (this.isRecorded(type) || type.layout.hidden) return type;
    return remembered(this.canonicals, type, () => {
      // A loader that a call made ends with its sandbox, and the next one may have another at the same address.
      const loader = this.objects.sandbox.heap.object(type.layout.loader);
      return loader && loader.id >= FIRST_SCRATCH_ID ? type : remembered(this.byKey, keyOf(type.layout), () => type);
    });
  }

  reflectedType(object: ObjectValue): ReplayClass | undefined {
    const type = this.objects.heapOf(object).classOfMirror(object);
    return type && this.canonical(type);
  }

  classObject(type: ReplayClass): ObjectValue | undefined {
    const home = this.reach(type);
    return home?.heap.mirrorOf(home.type);
  }

  /** As `homeOf`, but the sandbox loads a class that is in neither, if its loader exists. */
  reach(type: ReplayClass): Home | undefined {
    const home = this.homeOf(type);
    if (home || this.byKey.get(keyOf(type.layout)) !== type) return home;
    try {
      this.objects.sandbox.load(type);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
    return this.homeOf(type);
  }

  isRecorded(type: ReplayClass): boolean {
    return this.replay.classes.findById(type.id) === type;
  }

  /** Where a class's statics are: in the recording, unless only a call has loaded or initialised it by now. */
  homeOf(type: ReplayClass): Home | undefined {
    const { heap } = this.replay;
    const copy = this.objects.sandbox.heap;
    const state = this.isRecorded(type) ? heap.stateOf(type) : undefined;
    if (state !== undefined) return { heap: state < ClassState.initializing ? copy : heap, type };
    const twin = copy === heap ? undefined : copy.classes.all.find((each) => this.canonical(each) === type);
    return twin && { heap: copy, type: twin };
  }

  statusOf(type: ReplayClass): number {
    if (type.layout.kind !== 'class') return 0;
    const home = this.homeOf(type);
    const state = home?.heap.stateOf(home.type);
    const outcome = state === ClassState.failed ? ClassStatus.error : 0;
    return (
      ClassStatus.verified |
      ClassStatus.prepared |
      (state === ClassState.initialized ? ClassStatus.initialized : outcome)
    );
  }

  idOf(type: ReplayClass): number {
    const canonical = this.canonical(type);
    return remembered(this.ids, canonical, () => this.byId.push(canonical));
  }

  tagged(type: ReplayClass): { typeTag: TypeTag; type: number } {
    const isInterface = ((type.file?.access ?? 0) & Access.interface) !== 0;
    const typeTag = type.isArray ? TypeTag.array : isInterface ? TypeTag.interface : TypeTag.class;
    return { typeTag, type: this.idOf(type) };
  }

  get(id: number): ReplayClass {
    return this.byId[id - 1] ?? refuse(ErrorCode.invalidClass);
  }

  fieldId({ owner, index }: ReplayField): number {
    return this.idOf(owner) * MEMBERS_PER_CLASS + index;
  }

  methodId({ owner, id }: ReplayMethod): number {
    return this.idOf(owner) * MEMBERS_PER_CLASS + id - owner.layout.firstMethod;
  }

  field(id: number): ReplayField {
    return this.ownerOf(id)?.fields[id % MEMBERS_PER_CLASS] ?? refuse(ErrorCode.invalidFieldId);
  }

  method(id: number): ReplayMethod {
    return this.ownerOf(id)?.methods[id % MEMBERS_PER_CLASS] ?? refuse(ErrorCode.invalidMethodId);
  }

  isInstance(object: ObjectValue, type: ReplayClass): boolean {
    return object.class.supertypes.some((each) => this.canonical(each) === type);
  }

  wireLocation(location: Location | undefined): WireLocation {
    if (!location) return { typeTag: TypeTag.class, type: 0, method: 0, index: 0 };
    const { method, pc } = location;
    return { ...this.tagged(method.owner), method: this.methodId(method), index: method.code ? pc : -1 };
  }

  location({ method: id, index: pc }: WireLocation): Location {
    const method = this.method(id);
    return method.instructionAt(pc) ? { method, pc } : refuse(ErrorCode.invalidLocation);
  }

  private ownerOf(member: number): ReplayClass | undefined {
    return this.byId[Math.floor(member / MEMBERS_PER_CLASS) - 1];
  }
}
