import type { Ref } from '../../layout/memory.js';
import { CLASS_INITIALIZER } from '../../layout/objects.js';
import { ThreadStatus } from '../../layout/threads.js';
import { describeFrame } from '../exceptions.js';
import type { Vm } from '../vm.js';
import type { JavaThread } from './java-thread.js';

const FRAMES_SHOWN = 12;
const OWNABLE_LOCK = 'java/util/concurrent/locks/AbstractOwnableSynchronizer';

/** What a stopped thread needs, and the thread that has it, if one does. */
export function obstacleOf(vm: Vm, thread: JavaThread): { object: Ref; owner: JavaThread | undefined } {
  const { classes, heap, monitors, scheduler } = vm;
  const monitor = thread.wait?.monitor ?? 0;
  if (thread.wait?.status === ThreadStatus.blocked) {
    return { object: monitor, owner: scheduler.all.find(({ slot }) => slot === monitors.ownerSlot(monitor)) };
  }
  if (thread.awaitedClass) {
    const initializer = vm.memory.i32(thread.awaitedClass.record + CLASS_INITIALIZER);
    return { object: thread.awaitedClass.mirror, owner: scheduler.threadAt(initializer) };
  }
  if (thread.wait?.status !== ThreadStatus.parked) return { object: monitor, owner: undefined };
  const blocker = heap.get(thread.object, 'parkBlocker');
  const holder =
    blocker && classes.of(blocker).extendsBootClass(OWNABLE_LOCK) ? heap.get(blocker, 'exclusiveOwnerThread') : 0;
  return { object: blocker, owner: holder ? scheduler.all.find(({ object }) => object === holder) : undefined };
}

export function hasLockCycle(vm: Vm): boolean {
  return vm.scheduler.all.some((first) => {
    const seen = new Set<JavaThread>();
    let thread: JavaThread | undefined = first;
    for (; thread && !seen.has(thread) && thread.wait?.deadline === undefined; thread = obstacleOf(vm, thread).owner)
      seen.add(thread);
    return thread !== undefined && seen.has(thread);
  });
}

/** Says who holds and who awaits what. */
export function describeDeadlock(vm: Vm): string {
  const threads = vm.scheduler.all.filter((thread) => !thread.isSystem);
  const obstacles = new Map(threads.map((thread) => [thread, obstacleOf(vm, thread)]));
  const describe = (object: Ref): string => {
    const type = vm.classes.of(object);
    const name = type.name === 'java/lang/Class' ? `class ${vm.classes.ofMirror(object).javaName}` : type.javaName;
    return `${name} (id=${vm.memory.objectId(object)})`;
  };

  const lines = ['Deadlock: no thread can run.'];
  for (const [thread, { object, owner }] of obstacles) {
    const what = object === 0 ? '' : ` ${describe(object)}`;
    lines.push('', `"${thread.name}" ${verbFor(vm, thread, object)}${what}${owner ? `, held by "${owner.name}"` : ''}`);
    const held = new Set(
      [...obstacles.values()].filter((other) => other.owner === thread).map((other) => other.object),
    );
    for (const lock of held) lines.push(`  holds ${describe(lock)}`);
    const frames = [...thread.frames()].filter(({ method }) => !method.isHidden);
    lines.push(...frames.slice(0, FRAMES_SHOWN).map((frame) => `\tat ${describeFrame(frame)}`));
    if (frames.length > FRAMES_SHOWN) lines.push(`\t... ${frames.length - FRAMES_SHOWN} more`);
  }
  return lines.join('\n');
}

function verbFor(vm: Vm, thread: JavaThread, object: Ref): string {
  if (thread.awaitedClass) return 'waits for the initialisation of';
  switch (thread.wait?.status) {
    case ThreadStatus.blocked:
      return 'waits to lock';
    case ThreadStatus.waiting: {
      const joined = vm.scheduler.all.find((other) => other.object === object);
      return joined ? `waits for the end of "${joined.name}",` : 'waits to be notified on';
    }
    case ThreadStatus.parked:
      return object === 0 ? 'is parked' : 'is parked for';
    default:
      return 'sleeps';
  }
}
