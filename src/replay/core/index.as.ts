// Replays one chunk's streams, as trace/records.ts describes them.
import { THREAD_STACK_END } from '../../layout/threads';
import { EVENT_IS_STEP } from '../../trace/records';
import { applyEffects, reportWrite, takeReported } from './effects.as';
import { Access, Damage, Register, ReplayCell } from './engine-layout';
import { damaged } from './host.as';
import { faultAddress, faultLength, loop, Pause, pausedIp, pausedSp, visitMark } from './loop.as';
import { isProtected, isWatched, makeReadable, makeWritable, setAccess } from './pages.as';
import { get, set } from './registers.as';
import { slowPath } from './slow-path.as';
import { flushTape } from './tape.as';
import { abandonThread, enterThread, leaveThread, noteSite, running } from './thread.as';

export { undo } from './undo.as';

const NO_EVENT: u32 = 0xffffffff;

function nextEvent(): u32 {
  return get(Register.events) < get(Register.eventsEnd) ? load<u32>(get(Register.events)) : NO_EVENT;
}

function applyEvent(): void {
  leaveThread();
  set(Register.events, get(Register.events) + 4);
  applyEffects();
}

function countStep(): void {
  set(Register.step, get(Register.step) + 1);
}

function isWatching(): bool {
  return (get(Register.watchCount) | get(Register.watchEffects)) != 0;
}

/** Lets the loop make the store at which it paused. On a watched page, it may make only that one. */
function allowStore(): void {
  const address = faultAddress;
  const length = faultLength;
  const last = address + length - 1;
  makeWritable(address, length);
  if (!isProtected(address) && !isProtected(last)) return;
  noteSite();
  setAccess(address, Access.write);
  setAccess(last, Access.write);
  loop(get(Register.step) + 1);
  setAccess(address, Access.read);
  setAccess(last, Access.read);
  if (isWatched(address, length)) reportWrite(address, length, 0);
}

/** Runs towards step `end`, with no event before it. Tells whether it stopped at a mark. */
function runPlainSteps(end: u32): bool {
  // What the events at `end` write belongs to the step before them, so that one runs alone, to have its site noted.
  if (isWatching()) {
    if (end - get(Register.step) > 1) end--;
    else noteSite();
  }
  const pause = loop(end);
  flushTape(load<u32>(running, THREAD_STACK_END));
  if (get(Register.path) > get(Register.pathEnd)) damaged(Damage.path);
  if (pausedSp > get(Register.frame)) damaged(Damage.frame);
  if (pause == Pause.wrongBranch) damaged(Damage.branch);
  else if (pause == Pause.readFault) makeReadable(faultAddress, faultLength);
  else if (pause == Pause.writeFault) allowStore();
  else if (pause == Pause.slow) {
    if (isWatching()) noteSite();
    if (slowPath()) countStep();
  }
  return pause == Pause.marked;
}

/**
 * Replays up to step `limit` of the chunk, at most CHECKPOINT_STEPS away. It returns early after a step that made a
 * watched write or overflowed the undo log; and before a marked step, which is when the result is true.
 */
export function run(limit: u32): bool {
  abandonThread();
  takeReported();
  let marked = false;
  while (!marked) {
    const step = get(Register.step);
    while (nextEvent() == step << 1) applyEvent();
    const event = nextEvent();
    if (event < step << 1) damaged(Damage.events);
    if (step == limit || takeReported() || get(Register.undoLost)) break;

    enterThread();
    if (event != ((step << 1) | EVENT_IS_STEP)) marked = runPlainSteps(min(limit, event >> 1));
    else if (load<u8>(pausedIp) == ReplayCell.marked && visitMark(pausedIp, step, pausedSp)) marked = true;
    else {
      flushTape(load<u32>(running, THREAD_STACK_END));
      if (isWatching()) noteSite();
      applyEvent();
      countStep();
    }
  }
  leaveThread();
  return marked;
}
