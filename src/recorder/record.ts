import { UserError } from '../support/errors.js';
import { defaultTracePath } from '../trace/locate.js';
import type { Outcome, TraceSink } from '../trace/model.js';
import type { Refusal } from '../trace/store.js';
import { TraceWriter, type WriterOptions } from '../trace/writer.js';
import { execute, type ExecuteOptions } from '../vm/run.js';
import { prepareLaunch, type Launch } from './launch.js';
import type { RunOptions } from './run-options.js';
import { SourceFinder } from './sources.js';
import { Window, type WindowOptions } from './window.js';

/** How the caller takes part in a run. */
export interface RunControls {
  readonly maxSteps?: number;
  /** Stops the run, leaving a trace that can be resumed. */
  readonly signal?: AbortSignal;
  /** All of the program's standard input; by default it reads this process's. */
  readonly stdin?: Uint8Array;
  /** Takes the program's standard output (1) and error (2); by default they go to this process's. */
  readonly onOutput?: (fd: 1 | 2, bytes: Uint8Array) => void;
  /** Called every few milliseconds of a long run. `size` is the trace's, in bytes. */
  readonly onProgress?: (steps: number, size?: number) => void;
}

export interface FileOptions extends WindowOptions {
  /** The default is `traces/<Name>.trace`. */
  readonly out?: string;
  /** In bytes. The run stops when its trace would grow beyond this. */
  readonly maxSize?: number;
}

export interface RecordOptions extends RunOptions, RunControls, FileOptions {}

export interface Recording {
  /** Absolute. Its name has a number added if another recording was writing to the one asked for. */
  readonly path: string;
  /** How the run ended. One that is stopped because its trace was cut short counts as interrupted. */
  readonly outcome: Outcome;
  /** Why the trace ends before the run did, if it does. */
  readonly cutShort?: Refusal;
  /** The first and last position in the trace. */
  readonly firstStep: number;
  readonly steps: number;
  readonly digest: string;
  /** In bytes. */
  readonly size: number;
}

/** What `resume` adds to a recording. */
export interface Continuation extends Pick<WriterOptions, 'replaceAt'>, Pick<ExecuteOptions, 'inputs' | 'liveFrom'> {
  readonly sources?: SourceFinder;
  /** Sees each chunk before it is stored. */
  readonly check?: TraceSink;
}

/** Runs a program and writes its trace. Rejects with a UserError if it cannot start, and then writes nothing. */
export async function record(options: RecordOptions): Promise<Recording> {
  return recordLaunch(await prepareLaunch(options), options);
}

export function runUnrecorded({ spec }: Launch, controls: RunControls): Promise<Outcome> {
  return execute({ spec, ...toVm(controls) });
}

function toVm(controls: RunControls): Omit<ExecuteOptions, 'spec'> {
  const { maxSteps, signal, stdin, onOutput, onProgress } = controls;
  return { maxSteps, signal, stdin, write: onOutput, onProgress };
}

export async function recordLaunch(
  launch: Launch,
  options: RunControls & FileOptions,
  { replaceAt, inputs, liveFrom, check, sources = new SourceFinder(launch) }: Continuation = {},
): Promise<Recording> {
  const { spec } = launch;
  const window = new Window(options);
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  let size = 0;
  const writer = new TraceWriter({
    path: options.out ?? defaultTracePath(spec.name),
    spec,
    maxSize: options.maxSize,
    replaceAt,
    keepFrom: (chunk) => window.firstWanted(chunk.end),
    sources: (chunk) => sources.sourcesOf(chunk.classes),
    onStatus(status) {
      size = status.size;
      if (status.refusal) abort();
    },
  });

  if (options.signal?.aborted) abort();
  options.signal?.addEventListener('abort', abort);
  let outcome: Outcome;
  try {
    outcome = await execute({
      ...toVm(options),
      spec,
      inputs,
      liveFrom,
      signal: stop.signal,
      onProgress: (steps) => options.onProgress?.(steps, size),
      watch: window.watch,
      sink: {
        begin(base) {
          check?.begin?.(base);
          writer.begin(base);
        },
        write(chunk) {
          check?.write(chunk);
          return writer.write(chunk);
        },
      },
    });
  } catch (error) {
    await writer.abandon(error);
    throw error;
  } finally {
    options.signal?.removeEventListener('abort', abort);
  }

  const written = await writer.finish(outcome);
  if (!written?.published) {
    const { reason, message = reason } = written?.refusal ?? outcome;
    const cause = reason === 'size-limit' ? 'it reached the size limit; raise --max-size or use --last' : message;
    throw new UserError(`The run did not get back to step ${replaceAt} (${cause}), so no trace was changed.`);
  }
  const { path, refusal, head } = written;
  const { firstStep, steps, digest } = head;
  return { path, outcome, cutShort: refusal, firstStep, steps, digest, size: written.size };
}
