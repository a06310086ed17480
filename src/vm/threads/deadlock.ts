import type { Ref } from '../../layout/memory.js';
import { CLASS_INITIALIZER } from '../../layout/objects.js';
import { ThreadStatus } from '../../layout/threads.js';
import { describeFrame } from '../exceptions.js';
import type { Wait } from '../task.js';
import type { Vm } from '../vm.js';
import type { JavaThread } from './java-thread.js';
import { threadOf } from './lifecycle.js';

const THREADS_SHOWN = 20;
const FRAMES_SHOWN = 12;
const OWNABLE_LOCK = 'java/util/concurrent/locks/AbstractOwnableSynchronizer';

/** How long, in nanoseconds, only daemons may have woken before a cycle of locks counts as the program's end. */
const DAEMON_PATIENCE = 60e9;
/**
 * The same while another thread wakes again and again, in time and in wakings. It is long, because that thread may be a
 * watchdog that will find the cycle, and interrupt it or exit.
 */
const POLLING_PATIENCE = { nanos: 600e9, wakings: 1000 };

interface Obstacle {
  readonly object: Ref;
  readonly owner: JavaThread | undefined;
  /** The java.lang.Thread that has a lock of java.util.concurrent. It may have ended without unlocking. */
  readonly holder?: Ref;
}

/** What a stopped thread needs, and the thread that has it, if one does. */
export function obstacleOf(vm: Vm, thread: JavaThread): Obstacle {
  const { classes, heap, monitors, scheduler } = vm;
  const monitor = thread.wait?.monitor ?? 0;
  if (thread.wait?.status === ThreadStatus.blocked) {
    return { object: monitor, owner: scheduler.threadInSlot(monitors.ownerSlot(monitor)) };
  }
  if (thread.awaitedClass) {
    const initializer = vm.memory.i32(thread.awaitedClass.record + CLASS_INITIALIZER);
    return { object: thread.awaitedClass.mirror, owner: scheduler.threadAt(initializer) };
  }
  if (thread.wait?.status !== ThreadStatus.parked) return { object: monitor, owner: undefined };
  const blocker = heap.get(thread.object, 'parkBlocker');
  const holder =
    blocker && classes.of(blocker).extendsBootClass(OWNABLE_LOCK) ? heap.get(blocker, 'exclusiveOwnerThread') : 0;
  return { object: blocker, owner: holder ? threadOf(vm, holder) : undefined, holder };
}

/** The threads that wait for themselves by way of others, counting only the waits that `counts`. */
export function threadsOnCycles(vm: Vm, counts: (wait: Wait) => boolean): Set<JavaThread> {
  const onCycles = new Set<JavaThread>();
  const seen = new Set<JavaThread>();
  for (const first of vm.scheduler.all) {
    const path = [];
    let next: JavaThread | undefined = first;
    for (; next && !seen.has(next); next = next.wait && counts(next.wait) ? obstacleOf(vm, next).owner : undefined) {
      seen.add(next);
      path.push(next);
    }
    if (next && path.includes(next)) for (const thread of path.slice(path.indexOf(next))) onCycles.add(thread);
  }
  return onCycles;
}

const isEndless = ({ deadline }: Wait): boolean => deadline === undefined;

/** Notices a cycle of locks that timers would hide for ever, since some thread can always run again. */
export class DeadlockWatch {
  private userIdleSince: number | undefined;
  private lastLook = { nanos: 0, wakings: 0, waits: new Set<Wait | undefined>() };

  constructor(private readonly vm: Vm) {}

  userThreadRuns(): void {
    this.userIdleSince = undefined;
  }

  /** Asked whenever all threads are stopped until `deadline`. */
  isHopeless(deadline: number): boolean {
    return this.onlyDaemonsWake(deadline) || this.outlastsPolling(deadline);
  }

  private onlyDaemonsWake(deadline: number): boolean {
    if (deadline - (this.userIdleSince ??= deadline) < DAEMON_PATIENCE) return false;
    this.userIdleSince = undefined;
    const isQuiet = this.vm.scheduler.all.every(({ isDaemon, wait }) => isDaemon || wait?.deadline === undefined);
    return isQuiet && threadsOnCycles(this.vm, isEndless).size > 0;
  }

  private outlastsPolling(deadline: number): boolean {
    const last = this.lastLook;
    if (++last.wakings < POLLING_PATIENCE.wakings || deadline - last.nanos < POLLING_PATIENCE.nanos) return false;
    const waits = [...threadsOnCycles(this.vm, isEndless)].filter(({ isDaemon }) => !isDaemon).map(({ wait }) => wait);
    this.lastLook = { nanos: deadline, wakings: 0, waits: new Set(waits) };
    return waits.some((wait) => last.waits.has(wait));
  }
}

/** Says who holds and who awaits what. If there are many threads, those on a cycle are the ones shown. */
export function describeDeadlock(vm: Vm): string {
  const onCycles = threadsOnCycles(vm, isEndless);
  const threads = vm.scheduler.all.filter((thread) => !thread.isIdleService);
  const obstacles = threads.map((thread) => obstacleOf(vm, thread));
  const shown = [...new Set([...onCycles, ...threads])].slice(0, THREADS_SHOWN).sort((a, b) => a.id - b.id);
  const isAllStuck = threads.every(({ wait }) => wait?.deadline === undefined);
  const parts = [isAllStuck ? 'Deadlock: no thread can run.' : "Deadlock: threads wait for each other's locks."];
  for (const thread of shown) {
    const held = new Set(obstacles.filter(({ owner }) => owner === thread).map(({ object }) => object));
    parts.push(describeThread(vm, thread, held));
  }
  if (threads.length > shown.length) parts.push(`... and ${threads.length - shown.length} more threads`);
  return parts.join('\n\n');
}

function describeThread(vm: Vm, thread: JavaThread, held: ReadonlySet<Ref>): string {
  const obstacle = obstacleOf(vm, thread);
  const { object } = obstacle;
  const what = object === 0 ? '' : ` ${describeObject(vm, object)}`;
  const frames = [...thread.frames()].filter(({ method }) => !method.isHidden);
  return [
    `${nameOf(thread)} ${verbFor(vm, thread, object)}${what}${describeOwner(vm, obstacle)}`,
    ...[...held].map((lock) => `  holds ${describeObject(vm, lock)}`),
    ...frames.slice(0, FRAMES_SHOWN).map((frame) => `\tat ${describeFrame(frame)}`),
    ...(frames.length > FRAMES_SHOWN ? [`\t... ${frames.length - FRAMES_SHOWN} more`] : []),
  ].join('\n');
}

function describeOwner({ heap, strings }: Vm, { holder, owner }: Obstacle): string {
  if (owner) return `, held by ${nameOf(owner)}`;
  return holder ? `, held by "${strings.text(heap.get(holder, 'name'))}", which has ended` : '';
}

/** Virtual threads usually have no name. */
function nameOf({ id, name }: JavaThread): string {
  return name === '' ? `thread ${id}` : `"${name}"`;
}

function describeObject({ classes, memory }: Vm, object: Ref): string {
  const type = classes.of(object);
  const name = type.name === 'java/lang/Class' ? `class ${classes.ofMirror(object).javaName}` : type.javaName;
  return `${name} (id=${memory.objectId(object)})`;
}

function verbFor(vm: Vm, thread: JavaThread, object: Ref): string {
  if (thread.awaitedClass) return 'waits for the initialisation of';
  switch (thread.wait?.status) {
    case ThreadStatus.blocked:
      return 'waits to lock';
    case ThreadStatus.waiting: {
      const joined = vm.classes.of(object).extendsBootClass('java/lang/Thread') ? threadOf(vm, object) : undefined;
      return joined ? `waits for the end of ${nameOf(joined)},` : 'waits to be notified on';
    }
    case ThreadStatus.parked:
      return object === 0 ? 'is parked' : 'is parked for';
    case ThreadStatus.sleeping:
      return 'sleeps';
    default:
      return 'waits for input';
  }
}
