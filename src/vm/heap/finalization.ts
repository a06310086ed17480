// HotSpot registers an object that has a `finalize` method when it is constructed. Here the collector looks through the
// spans that were filled since it last ran, so allocation costs nothing more, nor does a program with no such class.
import type { Ref } from '../../layout/memory.js';
import { ThreadStatus } from '../../layout/threads.js';
import { callVirtual } from '../calls.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { block, type Task } from '../task.js';
import { failureOf } from '../threads/lifecycle.js';
import type { Vm } from '../vm.js';
import type { Gap } from './allocator.js';
import { align } from './heap.js';

export class Finalization {
  /** Unreachable, and kept until their turn. */
  due: Ref[] = [];
  private registered: Ref[] = [];
  private readonly classIds = new Set<number>();
  private classesSeen = 0;

  constructor(private readonly vm: Vm) {}

  register(spans: readonly Gap[]): void {
    const { heap, memory } = this.vm;
    this.findClasses();
    if (this.classIds.size === 0) return;
    for (const { start, end } of spans) {
      for (let object = start, id; object < end && (id = memory.classId(object)) !== 0;) {
        if (this.classIds.has(id)) this.registered.push(object);
        object += align(heap.sizeOf(object));
      }
    }
  }

  /** Makes the unmarked objects due, and marks all that they reach. */
  resurrect(): void {
    const { core } = this.vm;
    const unreachable = this.registered.filter((object) => !core.isMarked(object));
    this.registered = this.registered.filter((object) => core.isMarked(object));
    // Taken from the end, so the oldest goes first.
    this.due = [...unreachable.reverse(), ...this.due];
    for (const object of this.due) {
      core.mark(object);
      core.drainMarkStack();
    }
  }

  *runDue(): Task {
    for (let object; (object = this.due.pop());) {
      const { handles } = this.vm;
      const kept = handles.push(object) - 1;
      yield* failureOf(callVirtual(this.vm, object, 'finalize()V'));
      handles.length = kept;
    }
  }

  /** The life of the Finalizer thread. */
  *serve(): Task {
    for (;;) {
      yield* this.runDue();
      yield* block({ status: ThreadStatus.internal, until: () => this.due.length > 0 });
    }
  }

  /** The JDK's own classes have cleaners instead. A superclass is loaded before its subclasses. */
  private findClasses(): void {
    const { classes } = this.vm;
    for (const { id, kind, origin } of classes.layouts.slice(this.classesSeen)) {
      if (origin === 'own' && kind === 'class' && this.isFinalizable(classes.byId(id))) this.classIds.add(id);
    }
    this.classesSeen = classes.layouts.length;
  }

  private isFinalizable(type: RuntimeClass): boolean {
    const method = type.declaredMethod('finalize', '()V');
    // A body of one byte only returns.
    return method ? (method.code?.bytes.length ?? 0) > 1 : this.classIds.has(type.layout.superclass);
  }
}
