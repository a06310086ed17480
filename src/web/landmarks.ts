// The lines of output and the throws of a whole run, so that the page can ask for any stretch of them.
import { type OutputLine, outputLines } from '../analysis/output.js';
import type { Replay } from '../replay/replay.js';
import type { Task } from '../replay/task.js';
import { printable } from '../support/text.js';

export interface Landmark {
  readonly step: number;
  readonly threadId: number;
}

/** Each in the order of its steps. */
export interface Landmarks {
  readonly output: readonly OutputLine[];
  readonly exception: readonly Landmark[];
}

const LINE_WIDTH = 1000;

/** It neither moves the replay nor depends on its position. */
export function* indexLandmarks(replay: Replay): Task<Landmarks> {
  const output: OutputLine[] = [];
  const exception: Landmark[] = [];
  for (const line of outputLines(replay)) {
    const text = line.text.length > LINE_WIDTH ? `${line.text.slice(0, LINE_WIDTH)}…` : line.text;
    output.push({ ...line, text: printable(text) });
    yield;
  }
  for (const { step, thread } of replay.throws()) {
    exception.push({ step, threadId: thread });
    yield;
  }
  return { output, exception };
}

export function countBefore(landmarks: readonly Landmark[], step: number): number {
  let low = 0;
  for (let high = landmarks.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (landmarks[middle].step < step) low = middle + 1;
    else high = middle;
  }
  return low;
}
