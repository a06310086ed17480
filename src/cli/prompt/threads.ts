import { display, identityOf } from '../../debugger/display.js';
import { ThreadStatus } from '../../layout/threads.js';
import type { Heap } from '../../replay/heap.js';
import type { ReplayThread } from '../../replay/threads.js';
import type { ObjectValue } from '../../replay/values.js';
import { UserError } from '../../support/errors.js';
import { selectFrame, selectThread } from '../debugger/open.js';
import { frameLine } from '../debugger/stack.js';
import { inScope } from '../debugger/values.js';
import { print } from '../output.js';
import { findThread } from '../steps-options.js';
import { type CommandGroup, countIn, type PromptCommand, required } from './command.js';
import type { Prompt } from './prompt.js';

/** In jdb's words. */
const STATUSES: Readonly<Record<ThreadStatus, string>> = {
  [ThreadStatus.runnable]: 'running',
  [ThreadStatus.blocked]: 'waiting in a monitor',
  [ThreadStatus.waiting]: 'cond. waiting',
  [ThreadStatus.parked]: 'cond. waiting',
  [ThreadStatus.sleeping]: 'sleeping',
  [ThreadStatus.internal]: 'waiting for the VM',
};

/** Its group, and those around that. */
function groupsOf(heap: Heap, { object }: ReplayThread): ObjectValue[] {
  const groups = new Map<number, ObjectValue>();
  let group = heap.objectField(heap.objectField(object, 'holder') ?? object, 'group');
  for (; group && !groups.has(group.id); group = heap.objectField(group, 'parent')) groups.set(group.id, group);
  return [...groups.values()];
}

const nameOf = (heap: Heap, group: ObjectValue | undefined): string =>
  heap.string(heap.objectField(group, 'name')) ?? 'main';

/** Those that have a live thread, outermost first. */
function liveGroups({ session: { replay } }: Prompt): ObjectValue[] {
  const groups = replay.threads.live().flatMap((thread) => groupsOf(replay.heap, thread));
  return [...new Map(groups.map((group) => [group.id, group])).values()].sort((a, b) => a.id - b.id);
}

function checkGroup(prompt: Prompt, name: string): string {
  const names = liveGroups(prompt).map((group) => nameOf(prompt.session.replay.heap, group));
  if (names.includes(name)) return name;
  throw new UserError(`There is no thread group "${name}" at this step. There is ${names.join(', ') || 'none'}.`);
}

function listThreads(prompt: Prompt, args: string): void {
  const { heap, position, threads, trace } = prompt.session.replay;
  const next = position < trace.steps ? threads.current()?.id : undefined;
  const wanted = args ? checkGroup(prompt, args) : prompt.threadGroup;
  const rows = threads
    .live()
    .map((thread) => ({
      thread,
      groups: groupsOf(heap, thread),
      kind: `(${thread.object?.class.name ?? 'thread'})${thread.id}`,
    }))
    .filter(({ groups }) => wanted === undefined || groups.some((group) => nameOf(heap, group) === wanted))
    .sort((a, b) => (a.groups.at(0)?.id ?? 0) - (b.groups.at(0)?.id ?? 0));
  const widest = (texts: string[]): number => texts.reduce((width, { length }) => Math.max(width, length), 0);
  const [kindWidth, nameWidth] = [widest(rows.map(({ kind }) => kind)), widest(rows.map(({ thread }) => thread.name))];
  rows.forEach(({ thread, groups, kind }, at) => {
    if (at === 0 || groups.at(0)?.id !== rows[at - 1].groups.at(0)?.id) print(`Group ${nameOf(heap, groups.at(0))}:`);
    const mark = thread.id === next ? ' (runs the next step)' : '';
    print(`  ${kind.padEnd(kindWidth)} ${thread.name.padEnd(nameWidth)} ${STATUSES[thread.status]}${mark}`);
  });
}

/** The chosen one, a named one, or `all`. */
function threadsFor({ session: { cursor, replay } }: Prompt, args: string): ReplayThread[] {
  if (args === 'all') return replay.threads.live();
  const thread = args ? replay.threads.find(findThread(replay, args)) : cursor.thread;
  if (!thread)
    throw new UserError(args ? `Thread "${args}" is not alive at this step.` : 'No thread is left at this step.');
  return [thread];
}

function where(showPc: boolean): PromptCommand['run'] {
  return (prompt, args) => {
    for (const thread of threadsFor(prompt, args)) {
      if (args === 'all') print(`${thread.name}:`);
      const lines = thread.frames().map((frame, index) => frameLine(frame, index, { showPc }));
      print(lines.slice(args ? 0 : prompt.session.cursor.frameIndex).join('\n') || '  no Java code is running');
    }
  };
}

function showFrame(prompt: Prompt): void {
  const { frame, session } = prompt;
  print(frameLine(frame, session.cursor.frameIndex));
  const source = prompt.sourceLine(frame);
  if (source !== undefined) print(source);
}

function climbing(sign: 1 | -1): PromptCommand['run'] {
  return (prompt, args) => {
    const { cursor } = prompt.session;
    const index = cursor.frameIndex + sign * countIn(args);
    if (index < 0 || index >= (cursor.thread?.frames().length ?? 0)) throw new UserError('End of stack.');
    cursor.select(cursor.thread?.id, index);
    showFrame(prompt);
  };
}

function lock({ session }: Prompt, args: string): void {
  const { heap, threads } = session.replay;
  const { datum, source } = inScope(session, args, (expression, scope) => expression.evaluate(scope)).result;
  if (datum.kind !== 'object') throw new UserError(`${args} is ${display(source, datum)}, which has no monitor.`);
  const held = heap.exists(datum) ? threads.lockOf(datum) : undefined;
  const waiters = threads.live().filter(({ monitor }) => monitor?.id === datum.id);
  print(`Monitor information for ${args} (${identityOf(source.heap, datum)}):`);
  print(held ? `  Owned by: ${held.owner.name}, entry count: ${held.count}` : '  Not owned');
  print(
    waiters.map(({ name, status }) => `  Waiting thread: ${name} (${STATUSES[status]})`).join('\n') || '  No waiters',
  );
}

function threadLocks(prompt: Prompt, args: string): void {
  const { heap } = prompt.session.replay;
  const named = (object: ObjectValue): string =>
    heap.classOfMirror(object)?.name.concat('.class') ?? identityOf(heap, object);
  for (const thread of threadsFor(prompt, args)) {
    print(`Monitor information for thread ${thread.name}:`);
    print(
      thread
        .ownedMonitors()
        .map(({ object }) => `  Owned monitor: ${named(object)}`)
        .join('\n') || '  No monitors owned',
    );
    print(thread.monitor ? `  Waiting for monitor: ${named(thread.monitor)}` : '  Not waiting for a monitor');
  }
}

export const THREADS: CommandGroup = {
  title: 'Threads and frames',
  commands: [
    {
      names: ['where', 'backtrace', 'bt'],
      args: '[thread | all]',
      summary: 'Show the call stack',
      completes: 'thread',
      run: where(false),
    },
    {
      names: ['wherei'],
      args: '[thread | all]',
      summary: 'The same, with each pc',
      completes: 'thread',
      run: where(true),
    },
    { names: ['up'], args: '[count]', summary: "Choose the caller's frame", run: climbing(1) },
    { names: ['down'], args: '[count]', summary: "Choose the callee's frame", run: climbing(-1) },
    {
      names: ['frame', 'f'],
      args: '[number]',
      summary: 'Choose a frame by its number in `where`',
      run(prompt, args) {
        if (args) selectFrame(prompt.session, countIn(args));
        showFrame(prompt);
      },
    },
    { names: ['threads'], args: '[group]', summary: 'List the threads that are alive', run: listThreads },
    {
      names: ['thread'],
      args: '<id | name>',
      summary: 'Choose the thread to look at and to step',
      completes: 'thread',
      run(prompt, args) {
        selectThread(prompt.session, required(args, 'an id or a name from "threads"'));
        if (prompt.session.cursor.frame) showFrame(prompt);
      },
    },
    {
      names: ['threadgroups'],
      summary: 'List the thread groups that have a live thread',
      run(prompt) {
        const { heap } = prompt.session.replay;
        liveGroups(prompt).forEach((group, at) =>
          print(`${at + 1}. (${group.class.name})${group.id} ${nameOf(heap, group)}`),
        );
      },
    },
    {
      names: ['threadgroup'],
      args: '[name]',
      summary: 'Have `threads` list only this group, or all again',
      run(prompt, args) {
        prompt.threadGroup = args ? checkGroup(prompt, args) : undefined;
      },
    },
    {
      names: ['lock'],
      args: '<expr>',
      summary: "Show who owns an object's monitor, and who waits for it",
      completes: 'expression',
      run: lock,
    },
    {
      names: ['threadlocks'],
      args: '[thread | all]',
      summary: 'Show the monitors that a thread owns and waits for',
      completes: 'thread',
      run: threadLocks,
    },
  ],
};
