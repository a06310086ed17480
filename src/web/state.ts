// What the page shows of one position: its thread and frame, the operand stack and the variables.
import { inFrame, loopsToStart } from '../analysis/activation.js';
import { exceptions, type Thrown } from '../analysis/exceptions.js';
import { instructionText } from '../classfile/disassemble.js';
import type { Instruction } from '../classfile/instructions.js';
import { identityOf } from '../debugger/display.js';
import type { Session } from '../debugger/session.js';
import { ThreadStatus } from '../layout/threads.js';
import type { ReplayMethod } from '../replay/classes.js';
import type { Frame } from '../replay/frame.js';
import type { Replay } from '../replay/replay.js';
import { items, perform, type Task } from '../replay/task.js';
import type { ReplayThread } from '../replay/threads.js';
import type { Args, FrameRow, Operands, Position, State, ThreadRow } from './protocol.js';
import { operandNodes, rowsOf, variableNodes } from './value-tree.js';

const STATUSES: Readonly<Record<ThreadStatus, string>> = {
  [ThreadStatus.runnable]: 'ready',
  [ThreadStatus.blocked]: 'blocked',
  [ThreadStatus.waiting]: 'waiting',
  [ThreadStatus.parked]: 'parked',
  [ThreadStatus.sleeping]: 'sleeping',
  [ThreadStatus.internal]: 'waiting for the VM',
};

function statusOf({ heap, position, threads, trace }: Replay, thread: ReplayThread): string {
  const { id, monitor, status } = thread;
  if (status === ThreadStatus.runnable && id === threads.current()?.id && position < trace.steps) return 'running';
  if (!monitor || (status !== ThreadStatus.blocked && status !== ThreadStatus.waiting)) return STATUSES[status];
  const owner = status === ThreadStatus.blocked ? threads.lockOf(monitor)?.owner : undefined;
  return `${STATUSES[status]} on ${identityOf(heap, monitor)}${owner ? `, held by ${owner.name}` : ''}`;
}

const isSystem = (replay: Replay, { id }: ReplayThread): boolean => replay.threads.lives().get(id)?.system ?? false;

export function threadRow(replay: Replay, thread: ReplayThread): ThreadRow {
  return { id: thread.id, name: thread.name, status: statusOf(replay, thread), isSystem: isSystem(replay, thread) };
}

/** The program's threads first. */
export function liveThreads(replay: Replay): ReplayThread[] {
  return replay.threads.live().sort((a, b) => Number(isSystem(replay, a)) - Number(isSystem(replay, b)));
}

export function frameRow({ method, pc, line, depth, isNative }: Frame): FrameRow {
  const { name, isOwn, sourceName: source } = method.owner;
  return { method: method.id, class: name, name: method.name, pc, line, source, depth, isOwn, isNative };
}

export function listed({ owner }: ReplayMethod, instruction: Instruction): string {
  return instructionText(owner.requireFile().pool, instruction);
}

/** Moves the cursor and selects. A thread or frame that is not there gives way to the default. */
export function select(session: Session, wanted: Position, showsJdk = false): Position {
  const { cursor, replay } = session;
  const { threads } = replay;
  session.goto(wanted.step);
  const running = threads.current();
  const thread =
    (wanted.thread === undefined ? undefined : threads.find(wanted.thread)) ??
    (running?.frames(1).length ? running : liveThreads(replay).find((each) => !isSystem(replay, each) && each.depth));
  const frames = thread?.frames() ?? [];
  const shown = frames.findIndex(({ method, isNative }) => !isNative && (showsJdk || method.owner.isOwn));
  const frame = wanted.frame !== undefined && wanted.frame < frames.length ? wanted.frame : Math.max(shown, 0);
  cursor.select(thread?.id, frame);
  return { step: wanted.step, thread: thread?.id, frame };
}

/** The frame as it was before the last step that it ran. It leaves the replay there, or anywhere if there is none. */
function* frameBefore(replay: Replay, frame: Frame): Task<Frame | undefined> {
  const { method, pc, depth, thread } = frame;
  const isCalling = replay.threads.find(thread)?.frameAt(depth + 1) !== undefined;
  if (frame.isNative || (pc === 0 && !isCalling && !loopsToStart(method))) return undefined;
  const everywhere = method.pcsWhere(() => true);
  const hit = yield* replay.search.last(inFrame(frame, everywhere), { to: replay.position });
  if (!hit) return undefined;
  replay.seek(hit.step);
  const before = replay.runningFrame();
  // At its first instruction, what ran last at this depth may have been an earlier call.
  return pc > 0 || before.instruction.target === 0 || (isCalling && before.pc === 0) ? before : undefined;
}

/** It leaves the replay anywhere. */
function* operandsOf(replay: Replay, frame: Frame, open: readonly string[]): Task<Operands> {
  const { method } = frame;
  const stack = operandNodes(replay, frame).map((node) => ({ slot: node.slot, rows: rowsOf([node], open) }));
  const before = yield* frameBefore(replay, frame);
  const isCaught = before?.pc !== frame.pc && method.code?.handlers.some(({ handler }) => handler === frame.pc);
  const kept = !before ? Infinity : isCaught ? 0 : before.stackSize - method.effectAt(before.pc).pops;
  const rows = stack
    .reverse()
    .flatMap(({ slot, rows }) => rows.map((row, index) => ({ ...row, isPushed: index === 0 && slot >= kept })));
  if (!before?.instruction) return { rows };
  const popped = rowsOf(operandNodes(replay, before).filter(({ slot }) => slot >= kept));
  return { rows, last: { pc: before.pc, text: listed(method, before.instruction), popped } };
}

/** It leaves the replay anywhere. */
export function thrownAt(replay: Replay, step: number): Thrown | undefined {
  if (step >= replay.trace.steps || !replay.throwAt(step)) return undefined;
  return [...items(exceptions(replay, { from: step, to: step + 1 }))].at(0);
}

export async function stateAt(session: Session, args: Args<'state'>, signal: AbortSignal): Promise<State> {
  const { cursor, replay } = session;
  const at = select(session, args.at, args.showsJdk);
  const { frame, scope } = cursor;
  const thread = at.thread === undefined ? undefined : cursor.thread;
  const place = { at, thread: thread && threadRow(replay, thread), frame: frame && frameRow(frame) };
  const variables = rowsOf(await variableNodes(scope, args.watches), args.open);
  const operands = frame ? await perform(operandsOf(replay, frame, args.open), signal) : { rows: [] };
  return { ...place, variables, operands, thrown: thrownAt(replay, at.step) };
}
