import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { join } from 'node:path';
import { ROOT, tempFolder } from './folders.js';
import { JDK, runProcess, type ProcessOptions, type ProcessResult } from './java.js';

export const LAUNCHER = join(ROOT, 'bin', 'trace.js');

/** Runs the built command line to its end, in an empty folder unless `cwd` is given. */
export function trace(args: readonly string[], options: ProcessOptions = {}): ProcessResult {
  const env = { JAVA_HOME: JDK.home, ...options.env };
  return runProcess(process.execPath, [LAUNCHER, ...args], { ...options, cwd: options.cwd ?? tempFolder(), env });
}

/** Runs a command that must succeed with `--json`, and parses what it prints. */
export function traceJson<T = Record<string, unknown>>(args: readonly string[], options?: ProcessOptions): T {
  const { status, stdout, stderr } = trace([args[0], '--json', ...args.slice(1)], options);
  if (status !== 0) throw new Error(`trace ${args.join(' ')} exited with ${status}:\n${stderr}`);
  return JSON.parse(stdout) as T;
}

/** Records `trace run <args>`, however the program exits, and returns the path of the trace. */
export function recordTrace(args: readonly string[], options?: ProcessOptions): string {
  const path = join(tempFolder(), 'run.trace');
  const { stderr } = trace(['run', '-o', path, ...args], options);
  if (!/^Recorded /m.test(stderr)) throw new Error(`trace run ${args.join(' ')} recorded nothing:\n${stderr}`);
  return path;
}

export interface RunningTrace {
  readonly child: ChildProcessWithoutNullStreams;
  readonly ended: Promise<ProcessResult>;
  /** Resolves once stdout matches, and rejects if the command ends first. */
  printed(pattern: RegExp): Promise<RegExpExecArray>;
}

/** Starts the built command line. The caller sees to it that it ends. */
export function startTrace(args: readonly string[], options: ProcessOptions = {}): RunningTrace {
  const env = { ...process.env, JAVA_HOME: JDK.home, ...options.env };
  const limits = { timeout: options.timeout ?? 110_000, killSignal: 'SIGKILL' as const };
  const child = spawn(process.execPath, [LAUNCHER, ...args], { cwd: options.cwd ?? tempFolder(), env, ...limits });
  let stdout = '';
  let stderr = '';
  child.stdout.setEncoding('utf8').on('data', (text: string) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text));
  const ended = new Promise<ProcessResult>((done) => child.on('close', (status) => done({ status, stdout, stderr })));
  const printed = (pattern: RegExp): Promise<RegExpExecArray> =>
    new Promise((resolve, reject) => {
      const check = (): void => {
        const match = pattern.exec(stdout);
        if (match) resolve(match);
      };
      child.stdout.on('data', check);
      check();
      void ended.then(() => reject(new Error(`Ended before printing ${pattern}:\n${stdout}${stderr}`)));
    });
  return { child, ended, printed };
}
