import { Replay } from '../../src/replay/replay.js';
import { TraceReader } from '../../src/trace/reader.js';
import { compile } from '../support/java.js';

/** The arguments of `trace run` for a class in programs/. */
export function program(name: 'Counter' | 'Races', ...args: string[]): string[] {
  return ['-cp', compile('test/recorder/programs'), name, ...args];
}

export function summaryOf(path: string): Pick<TraceReader, 'firstStep' | 'steps' | 'digest' | 'complete' | 'outcome'> {
  const trace = TraceReader.open(path);
  trace.close();
  const { firstStep, steps, digest, complete, outcome } = trace;
  return { firstStep, steps, digest, complete, outcome };
}

export function withReplay<T>(path: string, use: (replay: Replay) => T): T {
  const replay = Replay.open(path);
  try {
    return use(replay);
  } finally {
    replay.close();
  }
}

export function stateAt(path: string, position?: number): ReturnType<Replay['state']> {
  return withReplay(path, (replay) => {
    replay.seek(position ?? replay.trace.steps);
    return replay.state();
  });
}

export function outputOf(path: string): string {
  return withReplay(path, (replay) => Buffer.concat([...replay.output()].map(({ bytes }) => bytes)).toString());
}
