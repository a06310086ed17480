import { delimiter } from 'node:path';
import { splitClassPath } from '../classpath/class-path.js';
import { findJdk, type Jdk } from '../classpath/jdk.js';
import { LARGEST_STACK } from '../layout/threads.js';
import { UserError } from '../support/errors.js';
import { isFile } from '../support/files.js';
import type { RunSpec } from '../trace/model.js';
import { fromClassFile, fromClassName, fromJar, type Program } from './main-class.js';
import { platformProperties } from './platform.js';
import type { RunOptions } from './run-options.js';

/** Fixed, where `java` takes a share of the machine's memory: a run must not depend on where it is made. */
const DEFAULT_HEAP = 1 << 30;
/** What the address space has room for, beside stacks and metaspace. A larger `-Xmx` means this. */
const LARGEST_HEAP = 3 << 29;
const SMALLEST_HEAP = 1 << 21;
const DEFAULT_STACK = 1 << 20;
const SMALLEST_STACK = 1 << 16;

/** A run that is ready to start. */
export interface Launch {
  readonly spec: RunSpec;
  /** Folders and jars in which to look for sources first. */
  readonly sourcePath: readonly string[];
  /** Source files by the name that a trace gives them, where that is not their path from a source root. */
  readonly sourceFiles?: Readonly<Record<string, string>>;
}

/** Finds the JDK and the main class, compiling it if need be, and explains what is wrong if it cannot. */
export async function prepareLaunch(options: RunOptions): Promise<Launch> {
  const isSpec = /\.json$/i.test(options.main) && !options.jar && (isFile(options.main) || /[\\/]/.test(options.main));
  const jdk = options.jdk === 'none' || (isSpec && options.jdk === undefined) ? undefined : findJdk(options.jdk);
  const clock = checkedClock(options.clock ?? 'virtual');
  const sourcePath = options.sourcePath === undefined ? [] : splitPath(options.sourcePath);
  const program = isSpec ? await fromSpec(options.main) : await findProgram(options, sourcePath, jdk);
  const spec = specOf({ ...options, clock }, program, jdk);
  return { spec, sourcePath: [...sourcePath, ...(program.sourcePath ?? [])], sourceFiles: program.sourceFiles };
}

/** For a bare VM that is handed its classes. */
export function bareSpec(options: Partial<RunOptions>): RunSpec {
  return specOf(options, { mainClass: '', classPath: [] });
}

function specOf(options: Partial<RunOptions>, program: Program, jdk?: Jdk): RunSpec {
  const spec: RunSpec = {
    name: program.name ?? program.mainClass.slice(program.mainClass.lastIndexOf('.') + 1),
    mainClass: program.mainClass,
    jar: program.jar,
    classPath: program.classPath,
    args: options.args ?? [],
    method: options.method ?? program.method,
    properties: options.properties ?? {},
    platform: platformProperties(),
    jdk: jdk && { home: jdk.home, version: jdk.version, identity: jdk.identity },
    assertions: options.assertions ?? false,
    assertionRules: options.assertionRules,
    enablePreview: options.enablePreview,
    addOpens: [...(options.addOpens ?? []), ...(program.addOpens ?? [])],
    addExports: [...(options.addExports ?? []), ...(program.addExports ?? [])],
    verify: options.verify ?? true,
    maxHeap: checkedSize('-Xmx', options.maxHeap ?? DEFAULT_HEAP, SMALLEST_HEAP, LARGEST_HEAP),
    maxStack: checkedSize('-Xss', options.maxStack || DEFAULT_STACK, SMALLEST_STACK, LARGEST_STACK),
    seed: options.seed ?? 0,
    clock: options.clock ?? 'virtual',
    branches: [],
    chunkSteps: options.chunkSteps,
  };
  if (!Number.isSafeInteger(spec.seed)) throw new UserError(`The seed must be a whole number, not ${spec.seed}.`);
  return spec;
}

function splitPath(path?: string | readonly string[]): string[] {
  return splitClassPath(typeof path === 'object' ? path.join(delimiter) : path);
}

async function findProgram(options: RunOptions, sourcePath: string[], jdk?: Jdk): Promise<Program> {
  const { main } = options;
  const classPath = splitPath(options.classPath);
  // `a.jar` may also be the class `jar` in the package `a`.
  if (options.jar || (/\.jar$/i.test(main) && isFile(main))) return fromJar(main, jdk);
  if (main.endsWith('.class')) return fromClassFile(main, classPath, jdk);
  if (main.endsWith('.java')) {
    const { fromSourceFile } = await import('./javac.js');
    return fromSourceFile(options, classPath, sourcePath, jdk);
  }
  return fromClassName(main, classPath, jdk);
}

async function fromSpec(path: string): Promise<Program> {
  const [{ loadSpec }, { storeClasses }] = await Promise.all([
    import('../classfile/spec.js'),
    import('./class-folder.js'),
  ]);
  const { className, methodName, descriptor, bytes } = loadSpec(path);
  const folder = storeClasses(new Map([[`${className}.class`, bytes]]));
  return { mainClass: className.replaceAll('/', '.'), classPath: [folder], method: methodName + descriptor };
}

function checkedSize(option: string, size: number, smallest: number, largest: number): number {
  if (size >= smallest) return Math.min(Math.floor(size), largest);
  throw new UserError(
    `${option}${size} is too small. Give at least ${option}${smallest >> 10}k; the units are k, m and g.`,
  );
}

function checkedClock(clock: string): string {
  if (clock === 'virtual' || clock === 'real') return clock;
  // Date also takes 30 February, and much that is not ISO.
  const day = /^\d{4}-\d\d-\d\d(?=$|[T ]\d\d:\d\d)/.exec(clock)?.[0];
  const time = new Date(clock).toJSON() as string | null;
  if (day && time && new Date(day).toJSON().startsWith(day)) return time;
  throw new UserError(`--clock takes virtual, real or an ISO time such as 2030-01-31T12:00:00Z, not "${clock}".`);
}
