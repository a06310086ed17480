// From a launch configuration to a trace. The names are those of VS Code's Java debugger where it has one.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { reasonOf, UserError } from '../support/errors.js';
import { isFolder } from '../support/files.js';
import { checked, type Shape } from './arguments.js';

type Strings = string | readonly string[];

export interface Configuration {
  readonly trace?: string;
  readonly mainClass?: string;
  readonly program?: string;
  readonly jar?: string;
  readonly args?: Strings;
  readonly vmArgs?: Strings;
  readonly classPaths?: Strings;
  readonly sourcePaths?: Strings;
  readonly cwd: string;
  readonly env?: Readonly<Record<string, string>>;
  readonly stdin?: string;
  readonly jdk?: string;
  readonly seed?: number;
  readonly clock?: string;
  readonly maxSteps?: number;
  readonly method?: string;
  readonly out?: string;
  readonly stopOnEntry?: boolean;
  readonly justMyCode?: boolean;
  readonly noDebug?: boolean;
}

export const CONFIGURATION: Readonly<Record<keyof Configuration, Shape[string]>> = {
  trace: 'string?',
  mainClass: 'string?',
  program: 'string?',
  jar: 'string?',
  out: 'string?',
  args: 'strings?',
  vmArgs: 'strings?',
  classPaths: 'strings?',
  sourcePaths: 'strings?',
  cwd: 'string?',
  env: 'object?',
  stdin: 'string?',
  jdk: 'string?',
  seed: 'integer?',
  clock: 'string?',
  maxSteps: 'count?',
  method: 'string?',
  stopOnEntry: 'boolean?',
  justMyCode: 'boolean?',
  noDebug: 'boolean?',
};

const ALIASES = new Map<string, keyof Configuration>([
  ['main', 'mainClass'],
  ['classPath', 'classPaths'],
  ['classpath', 'classPaths'],
  ['sourcePath', 'sourcePaths'],
  ['javaHome', 'jdk'],
]);

/** How much of the recorder's stderr is kept: enough for a compiler's complaints. */
const REPORT_SIZE = 1 << 16;

export function configurationOf(args: object): Configuration {
  const named = Object.entries(args).map(([name, value]: [string, unknown]) => [ALIASES.get(name) ?? name, value]);
  const given = checked<Partial<Configuration>>(Object.fromEntries(named), CONFIGURATION);
  const subjects = (['mainClass', 'program', 'jar', 'trace'] as const).filter((name) => given[name]);
  if (subjects.length !== 1) {
    const cause = subjects.length === 0 ? 'names nothing to debug' : `has "${subjects.join('" and "')}"`;
    throw new UserError(
      `The configuration ${cause}. Give one of "mainClass", "program" or "jar" to record, or "trace" to open.`,
    );
  }
  const cwd = resolve(given.cwd ?? '.');
  if (!isFolder(cwd)) throw new UserError(`"cwd" is ${cwd}, which is no folder.`);
  return { ...given, cwd, trace: given.program?.endsWith('.trace') ? given.program : given.trace };
}

export function pathsOf(paths: Strings = []): string[] {
  return [paths].flat().flatMap((path) => path.split(delimiter));
}

/** A string is split at the spaces outside quotes. */
function wordsOf(words: Strings = []): readonly string[] {
  if (typeof words !== 'string') return words;
  return (words.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

function runArguments(configuration: Configuration): string[] {
  const { mainClass, program, jar, args, vmArgs, classPaths, sourcePaths } = configuration;
  const options = {
    '--class-path': pathsOf(classPaths).join(delimiter) || undefined,
    '--sourcepath': pathsOf(sourcePaths).join(delimiter) || undefined,
    '--jdk': configuration.jdk,
    '--seed': configuration.seed,
    '--clock': configuration.clock,
    '--max-steps': configuration.maxSteps,
    '--method': configuration.method,
    '--out': configuration.out,
  };
  return [
    ...Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`)),
    ...wordsOf(vmArgs),
    ...(jar ? ['-jar', jar] : [mainClass || program || '']),
    ...wordsOf(args),
  ];
}

function openInput({ cwd, stdin }: Configuration): number | 'ignore' {
  try {
    return stdin === undefined ? 'ignore' : openSync(resolve(cwd, stdin), 'r');
  } catch (error) {
    throw new UserError(`"stdin" must name a file, and ${stdin} cannot be read: ${reasonOf(error)}.`);
  }
}

/**
 * Gives the path of the trace. `trace run` is a process of its own, so the program has its own folder, environment and
 * streams, and none of the protocol's. Aborting ends the recording, and keeps what it has.
 */
export async function record(launcher: string, configuration: Configuration, signal: AbortSignal): Promise<string> {
  const { cwd, env } = configuration;
  const input = openInput(configuration);
  const child = spawn(process.execPath, [launcher, 'run', '--json', ...runArguments(configuration)], {
    cwd,
    env: { ...process.env, ...env },
    stdio: [input, 'ignore', 'pipe'],
  });
  if (input !== 'ignore') closeSync(input);
  signal.addEventListener('abort', () => child.kill());
  let report = '';
  child.stderr?.setEncoding('utf8').on('data', (text: string) => (report = (report + text).slice(-REPORT_SIZE)));
  await once(child, 'close');
  const path = recordedPath(report);
  if (path !== undefined) return resolve(cwd, path);
  if (signal.aborted) throw new UserError('The recording was cancelled before the program started.');
  throw new UserError(report.trim().replace(/^(trace|error): /, '') || 'The recorder was killed, and left no trace.');
}

function recordedPath(report: string): string | undefined {
  try {
    return (JSON.parse(report.trimEnd().split('\n').at(-1) ?? '') as { path?: string }).path;
  } catch {
    return undefined;
  }
}
