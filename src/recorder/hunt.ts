// Looks for a schedule under which a program fails. A seed decides the whole schedule (src/vm/threads/strategy.ts), so
// the search records nothing: it runs seeds on all cores, and then records the two that it wants to keep.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { extname } from 'node:path';
import { isatty } from 'node:tty';
import { Worker } from 'node:worker_threads';
import { assetPath } from '../support/assets.js';
import { UserError } from '../support/errors.js';
import { defaultTracePath, markAsLast } from '../trace/locate.js';
import type { Outcome } from '../trace/model.js';
import { execute } from '../vm/run.js';
import type { HuntWork } from './hunt-worker.js';
import { prepareLaunch, type Launch } from './launch.js';
import { recordLaunch, type FileOptions, type Recording } from './record.js';
import type { RunOptions } from './run-options.js';

export const DEFAULT_TRIES = 200;

/** Some seconds. A program that never ends must not hold up the hunt for ever. */
const FIRST_TRY_STEPS = 2e9;
/** A hostile schedule makes threads spin and retry, so later tries may take many times the steps of the first. */
const PATIENCE = 20;
const LEAST_TRY_STEPS = 1e8;

export interface HuntOptions extends RunOptions, FileOptions {
  /** How many seeds to try at most, counting up from `seed`. */
  readonly tries?: number;
  /** Threads to use; by default one for each core. */
  readonly jobs?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (tried: number) => void;
}

export interface KeptRun {
  readonly seed: number;
  readonly recording: Recording;
}

export interface HuntResult {
  /** The lowest seed that fails. */
  readonly failing?: KeptRun;
  /** The lowest that passes; kept only beside a failing one. */
  readonly passing?: KeptRun;
  readonly tried: number;
  /** Seeds that were given up after `maxSteps` steps. */
  readonly unfinished: readonly number[];
  readonly maxSteps: number;
  /** Seeds that failed once but not when they were recorded, because of something outside. */
  readonly unrepeatable: readonly number[];
}

/** What went wrong in a run, if anything did. */
export function failureOf({ reason, exitCode, uncaught }: Outcome): string | undefined {
  if (reason === 'deadlock') return 'deadlock';
  if (uncaught.length > 0) return `uncaught ${uncaught[0].exception}`;
  return exitCode ? `exit status ${exitCode}` : undefined;
}

/** Outcomes in order of seed, however the threads race, so that a hunt repeats too. */
async function* tryInParallel(work: HuntWork, from: number, to: number, options: HuntOptions): AsyncGenerator<Outcome> {
  const { jobs = availableParallelism(), signal } = options;
  const start = (): Worker => new Worker(assetPath('hunt-worker.cjs'), { workerData: work, execArgv: [] });
  const workers = Array.from({ length: Math.min(Math.max(jobs, 1), to - from) }, start);
  const outcomes = new Map<number, Promise<Outcome>>();
  let next = from;
  const employ = (worker: Worker): void => {
    if (next >= to) return;
    const outcome = once(worker, 'message', { signal }).then(([answer]: Outcome[]) => (employ(worker), answer));
    // A failure is met when its turn comes, if the hunt gets that far.
    outcome.catch(() => {});
    outcomes.set(next, outcome);
    worker.postMessage(next++);
  };
  try {
    workers.forEach(employ);
    for (let seed = from; seed < to; outcomes.delete(seed++)) yield await outcomes.get(seed)!;
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    next = to;
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

/** Tries seeds until one fails and one passes, and keeps the traces of both. */
export async function hunt(options: HuntOptions): Promise<HuntResult> {
  const { tries = DEFAULT_TRIES, signal } = options;
  if (options.clock === 'real')
    throw new UserError('Under the real clock a seed does not repeat. Leave out --clock real.');
  const launch = await prepareLaunch(options);
  const { spec } = launch;

  // The first try runs here: it fills the boot cache, reports a bad start once, and shows whether stdin is wanted.
  let stdin: Uint8Array | undefined;
  const first = await execute({
    spec,
    signal,
    maxSteps: options.maxSteps ?? FIRST_TRY_STEPS,
    write: () => {},
    get stdin() {
      return (stdin ??= isatty(0) ? new Uint8Array() : readFileSync(0));
    },
  });
  const patience = Math.max(first.steps * (first.reason === 'max-steps' ? 1 : PATIENCE), LEAST_TRY_STEPS);
  const work = { spec, maxSteps: options.maxSteps ?? patience, stdin: stdin ?? new Uint8Array() };
  async function* outcomes(): AsyncGenerator<Outcome> {
    yield first;
    yield* tryInParallel(work, spec.seed + 1, spec.seed + tries, options);
  }

  const [unfinished, unrepeatable]: number[][] = [[], []];
  let failing: KeptRun | undefined;
  let passingSeed: number | undefined;
  let tried = 0;
  for await (const outcome of outcomes()) {
    if (outcome.reason === 'interrupted') break;
    const seed = spec.seed + tried++;
    options.onProgress?.(tried);
    if (outcome.reason === 'fault') throw new Error(`The VM failed with seed ${seed}: ${outcome.message}`);
    if (!failureOf(outcome)) {
      if (outcome.reason === 'max-steps') unfinished.push(seed);
      else passingSeed ??= seed;
    } else if (!failing) {
      const kept = await keep(launch, seed, 'fail', work, options);
      if (failureOf(kept.recording.outcome) || kept.recording.cutShort) failing = kept;
      else if (!signal?.aborted) unrepeatable.push(seed);
    }
    if (failing && passingSeed !== undefined) break;
  }

  const passing =
    failing && passingSeed !== undefined ? await keep(launch, passingSeed, 'pass', work, options) : undefined;
  if (failing) markAsLast(failing.recording.path);
  return { failing, passing, tried, unfinished, maxSteps: work.maxSteps, unrepeatable };
}

async function keep(
  launch: Launch,
  seed: number,
  kind: 'fail' | 'pass',
  work: HuntWork,
  options: HuntOptions,
): Promise<KeptRun> {
  const { startAt, last, maxSize, signal, out: failingPath } = options;
  const beside = (path: string): string => `${path.slice(0, path.length - extname(path).length)}-pass${extname(path)}`;
  const out =
    failingPath === undefined
      ? defaultTracePath(`${launch.spec.name}-${kind}`)
      : kind === 'fail'
        ? failingPath
        : beside(failingPath);
  const controls = { signal, maxSteps: work.maxSteps, stdin: work.stdin, onOutput: () => {} };
  const seeded = { ...launch, spec: { ...launch.spec, seed } };
  return { seed, recording: await recordLaunch(seeded, { out, startAt, last, maxSize, ...controls }) };
}
