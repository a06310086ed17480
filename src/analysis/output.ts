import type { Replay } from '../replay/replay.js';
import type { StepRange } from '../replay/search.js';
import type { Task } from '../replay/task.js';
import { inFrame } from './activation.js';
import { type SiteShape, siteShape } from './places.js';

/** A line that the program printed, without its line end. */
export interface OutputLine {
  /** The step that wrote its first byte, usually deep in the JDK. */
  readonly step: number;
  readonly thread: string;
  readonly threadId: number;
  readonly stream: 'stdout' | 'stderr';
  readonly text: string;
}

export interface OutputFilter extends StepRange {
  readonly thread?: number;
}

interface Draft {
  readonly step: number;
  readonly thread: number;
  readonly fd: number;
  readonly parts: Uint8Array[];
}

const NEWLINE = 0x0a;

/** The lines begun in a range, in order of beginning. Nothing is replayed. */
export function* outputLines(replay: Replay, filter: OutputFilter = {}): Generator<OutputLine, void, void> {
  const { from = 0, to = Infinity } = filter;
  for (const { step, thread, fd, parts } of drafts(replay)) {
    if (step < from || step >= to || (filter.thread ?? thread) !== thread) continue;
    const text = Buffer.concat(parts).toString().replace(/\r$/, '');
    const stream = fd === 1 ? 'stdout' : 'stderr';
    yield { step, thread: replay.threads.nameOf(thread), threadId: thread, stream, text };
  }
}

function* drafts(replay: Replay): Generator<Draft, void, void> {
  const open = new Map<number, Draft>();
  const waiting = new Set<Draft>();
  for (const { step, thread, fd, bytes } of replay.output()) {
    for (let start = 0; start < bytes.length;) {
      const draft = open.get(fd) ?? { step: Math.max(step - 1, 0), thread, fd, parts: [] };
      const newline = bytes.indexOf(NEWLINE, start);
      const end = newline < 0 ? bytes.length : newline;
      draft.parts.push(bytes.subarray(start, end));
      waiting.add(draft);
      if (newline < 0) open.set(fd, draft);
      else open.delete(fd);
      start = end + 1;
    }
    for (const draft of waiting) {
      if (open.get(draft.fd) === draft) break;
      waiting.delete(draft);
      yield draft;
    }
  }
  yield* waiting;
}

/** The step of own code, such as a call of `println`, that led to a line. It leaves the replay anywhere. */
export function* printerOf(replay: Replay, { step, threadId }: OutputLine): Task<SiteShape | undefined> {
  replay.seek(step);
  const frame = replay.threads
    .find(threadId)
    ?.frames()
    .find(({ method }) => method.owner.isOwn);
  if (!frame) return undefined;
  const hit = yield* replay.search.last(inFrame(frame, [frame.pc]), { to: step + 1 });
  return hit && siteShape(replay, hit.step, frame);
}
