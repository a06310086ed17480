// Running the program's code without changing the recording. This is the one file of the debugger that loads the VM.
import { descriptorOf, isReference, parseMethodDescriptor } from '../classfile/descriptors.js';
import type { ClassFile } from '../classfile/class-file.js';
import type { ClassLayout } from '../layout/class-layout.js';
import type { Primitive, Ref } from '../layout/memory.js';
import { checkRunnable } from '../recorder/rerun.js';
import { Classes, ReplayClass, type ReplayMethod } from '../replay/classes.js';
import { Heap, type HeapPlace, rangeOf } from '../replay/heap.js';
import { exceptionMessage } from '../replay/jdk-objects.js';
import type { Replay } from '../replay/replay.js';
import type { ValueSource } from '../replay/shapes.js';
import { NULL, type ObjectValue, type PrimitiveValue, primitiveValue } from '../replay/values.js';
import { UserError } from '../support/errors.js';
import { remembered } from '../support/remembered.js';
import { call } from '../vm/calls.js';
import { initialize } from '../vm/classes/initialization.js';
import { findClass, loadClass, loadType } from '../vm/classes/loading.js';
import { selectMethod } from '../vm/classes/lookup.js';
import type { RuntimeClass } from '../vm/classes/runtime-class.js';
import { Scratch } from '../vm/scratch.js';
import type { Task } from '../vm/task.js';
import type { BootClass, Vm } from '../vm/vm.js';
import { type Datum, FIRST_SCRATCH_ID } from './display.js';

/** Code that the debugger called threw this. It is in the sandbox's heap. */
export class CallThrew extends UserError {
  constructor(
    readonly exception: ObjectValue,
    detail: string | undefined,
  ) {
    super(`The call threw ${exception.class.name}${detail === undefined ? '' : `: ${detail}`}`);
  }
}

/** Each copy numbers its objects from a base of its own, so that a client which caches by id is not misled. */
const IDS_PER_COPY = 2 ** 26;
let copies = 0;

/** The replay's classes, and those that a scratch VM has loaded since. */
class ScratchClasses extends Classes {
  private readonly types: Map<number, ReplayClass>;

  constructor(
    recorded: readonly ReplayClass[],
    private readonly vm: Vm,
    replay: Replay,
  ) {
    super(replay.trace);
    this.types = new Map(recorded.map((type) => [type.id, type]));
  }

  override get all(): readonly ReplayClass[] {
    this.catchUp();
    return [...this.types.values()];
  }

  override findById(id: number): ReplayClass | undefined {
    this.catchUp();
    return this.types.get(id);
  }

  override readFile({ id, kind }: ClassLayout): ClassFile | undefined {
    return kind === 'class' ? this.vm.classes.byId(id).file : undefined;
  }

  private catchUp(): void {
    for (const layout of this.vm.classes.layouts.slice(this.types.size)) {
      this.types.set(layout.id, new ReplayClass(this, { ...layout, step: 0 }));
    }
  }
}

/**
 * The state at one position, in which code can run. It is copied when code first has to; until then `heap` is the
 * replay's. Calls see what earlier ones did, and what they make lasts as long as this object. Use it only while the
 * replay is at the position where it was made.
 *
 * A method that runs code throws CallThrew, or a UserError that says why the call cannot be made or finished.
 */
export class Sandbox implements ValueSource {
  /** Classes that the trace lacks and a loader is to find all the same, such as those that an earlier copy was given. */
  otherClass?: (loader: Ref, name: string) => ReplayClass | undefined;
  private copy?: { readonly scratch: Scratch; readonly heap: Heap };

  /** `thread` is the id of the one on which calls run. */
  constructor(
    readonly replay: Replay,
    public thread?: number,
  ) {}

  get heap(): Heap {
    return this.copy?.heap ?? this.replay.heap;
  }

  /** Whether the VM and the JDK that recorded the trace are here. */
  get isAvailable(): boolean {
    return obstacleFor(this.replay) === undefined;
  }

  primitiveText(value: PrimitiveValue): string {
    return this.replay.primitiveText(value);
  }

  /** Where to read an object so as to see the recorded ones as recorded, whatever calls have done to them. */
  sourceOf(object: ObjectValue): ValueSource {
    return object.id >= FIRST_SCRATCH_ID ? this : this.replay;
  }

  /**
   * `args` begin with the receiver, if there is one, and must have the parameters' types. A constructor is given none,
   * and its result is the new object.
   */
  invoke(method: ReplayMethod, args: readonly Datum[], { isVirtual = true } = {}): Datum {
    const isConstructor = method.name === '<init>';
    const load = (vm: Vm): Task<RuntimeClass> => this.loaded(vm, method.owner);
    const result = this.run(function* (vm) {
      const owner = yield* load(vm);
      const named = owner.methodAt(method.id - method.owner.layout.firstMethod);
      const values = args.map((datum) => toVm(vm, datum));
      if (method.isStatic || isConstructor) yield* initialize(vm, owner);
      if (isConstructor) values.unshift(vm.heap.newObject(owner));
      const isSelected = isVirtual && !method.isStatic && !isConstructor;
      const target = isSelected ? selectMethod(vm.classes.of(Number(values[0])), named) : named;
      const returned = yield* call(vm, target, ...values);
      return isConstructor ? values[0] : returned;
    });
    const type = isConstructor ? 'L' : parseMethodDescriptor(method.descriptor).returns;
    if (result === undefined || type === 'V') return { kind: 'void' };
    return isReference(type) ? (this.heap.object(Number(result)) ?? NULL) : primitiveValue(type, result);
  }

  /** With `isInterned`, the string that a literal with this text stands for. */
  newString(text: string, { isInterned = false } = {}): ObjectValue {
    return this.object(this.now(({ strings }) => (isInterned ? strings.intern(text) : strings.create(text))));
  }

  /** `descriptor` is the array's own. `near` is a class whose loader can find its element type. */
  newArray(descriptor: string, lengths: readonly number[], near?: ReplayClass): ObjectValue {
    return this.object(
      this.run(function* (vm) {
        return vm.heap.newMultiArray(yield* loadType(vm, near?.layout.loader ?? 0, descriptor), lengths);
      }),
    );
  }

  /** The java.lang.Class of a type. `near` is as for `newArray`. */
  classObject(descriptor: string, near?: ReplayClass): ObjectValue {
    return this.object(
      this.run(function* (vm) {
        return (yield* loadType(vm, near?.layout.loader ?? 0, descriptor)).mirror;
      }),
    );
  }

  /** The elements must be within bounds, and the values of the element type. */
  setElements(array: ObjectValue, start: number, data: readonly Datum[]): void {
    const { address, length } = rangeOf({ kind: 'element', array, index: start });
    const type = array.class.layout.name[1];
    this.now((vm) => data.forEach((datum, index) => vm.writer.value(address + index * length, type, toVm(vm, datum))));
  }

  /** The object must be one that this sandbox made, and the value of the field's type. */
  setField(place: HeapPlace & { kind: 'field' }, datum: Datum): void {
    this.now((vm) => vm.writer.value(rangeOf(place).address, place.field.descriptor[0], toVm(vm, datum)));
  }

  /** Gives what stands here for a class of any position or of an earlier copy. */
  load(type: ReplayClass): ReplayClass {
    const { id } = this.run((vm) => this.loaded(vm, type));
    return this.heap.classes.byId(id);
  }

  /** Loads and initialises a class of the run that is not so yet at this position, and gives what stands for it here. */
  initialize(type: ReplayClass): ReplayClass {
    const load = (vm: Vm): Task<RuntimeClass> => this.loaded(vm, type);
    const id = this.run(function* (vm) {
      const loaded = yield* load(vm);
      yield* initialize(vm, loaded);
      return loaded.id;
    });
    return this.heap.classes.byId(id);
  }

  /** A class of the JDK by its internal name, whether or not the run loaded it. */
  findJdkClass(name: string): ReplayClass | undefined {
    const found = this.run((vm) => findClass(vm, 0, name));
    return found && this.heap.classes.byId(found.id);
  }

  /** Releases the JDK's files. Its heap can still be read. */
  close(): void {
    this.copy?.scratch.close();
  }

  /** As `close`, when nothing that it made is needed any more. That makes the next sandbox much quicker to start. */
  discard(): void {
    this.close();
    this.copy?.scratch.recycle();
    this.copy = undefined;
  }

  private *loaded(vm: Vm, type: ReplayClass): Task<RuntimeClass> {
    if (this.heap.classes.findById(type.id) === type) return vm.classes.byId(type.id);
    const { loader, name } = type.layout;
    const { heap } = this.replay;
    const loaderObject = heap.object(loader === 0 || heap.memory.classId(loader) === 0 ? 0 : loader);
    if (loader !== 0 && !loaderObject?.class.supertypes.some(({ descriptor }) => descriptor === CLASS_LOADER)) {
      throw new UserError(`The loader of ${type.name} does not exist yet at this step.`);
    }
    return yield* loadClass(vm, loader, name);
  }

  private object(address: Ref): ObjectValue {
    return this.heap.object(address) as ObjectValue;
  }

  private now<T>(work: (vm: Vm) => T): T {
    // eslint-disable-next-line require-yield -- it needs no Java code, but may throw as a task does
    return this.run(function* (vm) {
      return work(vm);
    });
  }

  private run<T>(work: (vm: Vm) => Task<T>): T {
    const { scratch, heap } = (this.copy ??= this.start());
    const ending = scratch.run(this.thread, work);
    if ('value' in ending) return ending.value;
    const exception = this.object(ending.thrown);
    throw new CallThrew(exception, exceptionMessage(heap, exception));
  }

  private start(): { scratch: Scratch; heap: Heap } {
    const { replay } = this;
    const { classes, position, trace } = replay;
    const obstacle = obstacleFor(replay);
    if (obstacle) throw new UserError(obstacle);
    const recorded = classes.loadedAt(position);
    const file = (id: number): ClassFile => classes.byId(id).requireFile();
    const laterClass = (loader: Ref, name: string): BootClass | undefined => {
      const type =
        classes.all.find(({ layout }) => layout.name === name && layout.loader === loader) ??
        this.otherClass?.(loader, name);
      return type?.file && { bytes: type.file.bytes, origin: type.layout.origin };
    };
    const scratch = new Scratch({
      spec: trace.spec,
      pages: replay.pages(),
      classes: { layouts: recorded.map(({ layout }) => layout), file },
      laterClass,
      firstObjectId: FIRST_SCRATCH_ID + ((copies++ * IDS_PER_COPY) % (FIRST_SCRATCH_ID / 2)),
    });
    const heap = new Heap(scratch.vm.memory, new ScratchClasses(recorded, scratch.vm, replay), () => position);
    return { scratch, heap };
  }
}

const CLASS_LOADER = descriptorOf('java/lang/ClassLoader');
const obstacles = new WeakMap<Replay, string | undefined>();

/** Why no code can run, if it cannot. */
function obstacleFor(replay: Replay): string | undefined {
  return remembered(obstacles, replay, () => {
    try {
      checkRunnable(replay.trace);
      return undefined;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return `A call needs the VM and the JDK that recorded the trace. ${error.message}`;
    }
  });
}

function toVm({ strings }: Vm, datum: Datum): Primitive {
  if (datum.kind === 'text') return strings.create(datum.text);
  return datum.kind === 'object' ? datum.address : 'value' in datum ? datum.value : 0;
}
