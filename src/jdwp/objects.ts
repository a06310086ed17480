// Objects and values as a client knows them. An object's id is its allocation number, as everywhere in a trace.
import { ARRAY_SUPERTYPES, letterOf } from '../classfile/descriptors.js';
import { type Datum, FIRST_SCRATCH_ID } from '../debugger/display.js';
import { Sandbox } from '../debugger/sandbox.js';
import type { ReplayClass } from '../replay/classes.js';
import type { Heap } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import { NULL, type ObjectValue, primitiveValue } from '../replay/values.js';
import { remembered } from '../support/remembered.js';
import { ErrorCode, refuse } from './wire/constants.js';
import { isObjectTag, type Tagged } from './wire/values.js';

/** The classes whose instances have a tag of their own, and the error for an object that should be one. */
const SPECIAL = {
  'java/lang/String': { tag: 's', error: ErrorCode.invalidString },
  'java/lang/Thread': { tag: 't', error: ErrorCode.invalidThread },
  'java/lang/ThreadGroup': { tag: 'g', error: ErrorCode.invalidThreadGroup },
  'java/lang/ClassLoader': { tag: 'l', error: ErrorCode.invalidClassLoader },
  'java/lang/Class': { tag: 'c', error: ErrorCode.invalidObject },
  'java/lang/Module': { tag: 'L', error: ErrorCode.invalidModule },
} as const;

export function extendsClass(type: ReplayClass, name: string): boolean {
  return type.supertypes.some(({ layout }) => layout.name === name);
}

const tags = new WeakMap<ReplayClass, string>();

function tagOf(type: ReplayClass): string {
  const special = (): string => Object.entries(SPECIAL).find(([name]) => extendsClass(type, name))?.[1].tag ?? 'L';
  return type.isArray ? '[' : remembered(tags, type, special);
}

/** A client keeps a class's java.lang.Class for good, so its id names the class, whichever object stands for it now. */
export interface ClassObjects {
  reflectedType(object: ObjectValue): ReplayClass | undefined;
  classObject(type: ReplayClass): ObjectValue | undefined;
}

/** For the Class objects that calls make. The ids of a sandbox's objects are below it, and come round again. */
const FIRST_LASTING_ID = 2 * FIRST_SCRATCH_ID;

export class Objects {
  classObjects?: ClassObjects;
  /** Where calls run, and where what the client makes lives until the replay moves. */
  readonly sandbox: Sandbox;
  /** Each with the number of times that the client has been given it. */
  private readonly sent = new Map<
    number,
    { readonly object: ObjectValue; readonly reflected?: ReplayClass; count: number }
  >();
  private readonly idByReflected = new Map<ReplayClass, number>();
  private readonly made = new Set<number>();

  constructor(replay: Replay) {
    this.sandbox = new Sandbox(replay);
  }

  idOf(object: ObjectValue | undefined): number {
    if (!object) return 0;
    const isMade = object.id >= FIRST_SCRATCH_ID;
    const reflected = this.classObjects?.reflectedType(object);
    const lastingId = (): number => (isMade ? FIRST_LASTING_ID + this.idByReflected.size : object.id);
    const id = reflected ? remembered(this.idByReflected, reflected, lastingId) : object.id;
    remembered(this.sent, id, () => ({ object, reflected, count: 0 })).count++;
    if (isMade && !reflected) this.made.add(id);
    return id;
  }

  /** Undefined if it has been collected, or is not made yet at this position. */
  find(id: number): ObjectValue | undefined {
    const { object, reflected } = this.sent.get(id) ?? {};
    if (reflected) return this.classObjects?.classObject(reflected);
    return object && this.heapOf(object).exists(object) ? object : undefined;
  }

  get(id: number, className?: keyof typeof SPECIAL): ObjectValue {
    const object = this.find(id) ?? refuse(ErrorCode.invalidObject);
    return !className || extendsClass(object.class, className) ? object : refuse(SPECIAL[className].error);
  }

  /** Its class is known even when it does not exist, which a client that draws a stale value relies on. */
  classOf(id: number): ReplayClass {
    return this.sent.get(id)?.object.class ?? refuse(ErrorCode.invalidObject);
  }

  heapOf(object: ObjectValue): Heap {
    return this.sandbox.sourceOf(object).heap;
  }

  /** The object in a field; undefined if it is null or there is no such field. */
  field(object: ObjectValue | undefined, name: string): ObjectValue | undefined {
    return object && this.heapOf(object).objectField(object, name);
  }

  /** The text in a field, or else none. */
  text(object: ObjectValue, name: string): string {
    const string = this.field(object, name);
    return (string && this.heapOf(string).string(string)) ?? '';
  }

  tagged(datum: Datum = NULL): Tagged {
    switch (datum.kind) {
      case 'object':
        return { tag: tagOf(datum.class), value: this.idOf(datum) };
      case 'text':
        return this.tagged(this.sandbox.newString(datum.text));
      case 'null':
        return { tag: 'L', value: 0 };
      case 'void':
        return { tag: 'V', value: 0 };
      default:
        return { tag: letterOf(datum.kind) ?? refuse(ErrorCode.typeMismatch), value: datum.value };
    }
  }

  /** A value from the client, which must be one that a variable with this descriptor can hold. */
  valueFor(descriptor: string, { tag, value }: Tagged): Datum {
    if (!isObjectTag(tag) || !isObjectTag(descriptor[0])) {
      return tag === descriptor ? primitiveValue(tag, value) : refuse(ErrorCode.typeMismatch);
    }
    if (value === 0) return NULL;
    const object = this.get(Number(value));
    return isAssignable(object.class, descriptor) ? object : refuse(ErrorCode.typeMismatch);
  }

  dispose(id: number, count: number): void {
    const entry = this.sent.get(id);
    if (entry && (entry.count -= count) <= 0) this.sent.delete(id);
  }

  /** Before the replay moves. */
  discardSandbox(): void {
    for (const id of this.made) this.sent.delete(id);
    this.made.clear();
    this.sandbox.discard();
  }
}

/** By names alone, since the class that the descriptor names need not be loaded. */
function isAssignable(type: ReplayClass, descriptor: string): boolean {
  if (type.descriptor === descriptor) return true;
  if (!type.isArray) return type.supertypes.some((each) => each.descriptor === descriptor);
  if (descriptor[0] !== '[') return ARRAY_SUPERTYPES.includes(descriptor);
  return type.component !== undefined && isAssignable(type.component, descriptor.slice(1));
}
