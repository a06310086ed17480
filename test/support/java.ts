import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import { findJdk, jdkTool, type Jdk } from '../../src/classpath/jdk.js';
import { isFile, isFolder } from '../../src/support/files.js';
import { cachedFolder, ROOT, tempFolder, writeFiles, type Files } from './folders.js';

/** The JDK of that feature release, from JAVA_HOME_<feature>, the default JDK, or the usual install folders. */
export function installedJdk(feature: number): Jdk | undefined {
  const installed = ['/usr/lib/jvm', '/Library/Java/JavaVirtualMachines']
    .filter(isFolder)
    .flatMap((parent) => readdirSync(parent).map((name) => join(parent, name)));
  for (const home of [process.env[`JAVA_HOME_${feature}`], undefined, ...installed]) {
    try {
      const jdk = findJdk(home);
      if (jdk.feature === feature && isFile(jdkTool(jdk, 'javac'))) return jdk;
    } catch {
      // Not a JDK, or an old one.
    }
  }
  return undefined;
}

/** What tests run on unless they say otherwise: JDK 17 if there is one. */
export const JDK: Jdk = installedJdk(17) ?? findJdk();
/** Skip its tests where it is absent: `it.skipIf(!JDK_25)`. */
export const JDK_25: Jdk | undefined = installedJdk(25);
export const JDKS: readonly Jdk[] = JDK_25 && JDK_25.home !== JDK.home ? [JDK, JDK_25] : [JDK];

export interface ProcessResult {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface ProcessOptions {
  readonly cwd?: string;
  readonly input?: string;
  /** Added to this process's environment; undefined removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly timeout?: number;
}

export function runProcess(program: string, args: readonly string[], options: ProcessOptions = {}): ProcessResult {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    timeout: 110_000,
    ...options,
    env: { ...process.env, ...options.env },
    killSignal: 'SIGKILL',
    encoding: 'utf8',
    maxBuffer: 1 << 30,
  });
  if (error && status === null) throw new Error(`${program} ${args.join(' ')}: ${error.message}\n${stderr}`);
  return { status, stdout, stderr };
}

export interface CompileOptions {
  readonly jdk?: Jdk;
  /** For javac, instead of `-g`. */
  readonly flags?: readonly string[];
  readonly classPath?: readonly string[];
}

/** The files of a folder, or one file, by a path from the project's root. */
function readSources(path: string): Files {
  const full = resolve(ROOT, path);
  if (isFile(full)) return { [basename(full)]: readFileSync(full, 'utf8') };
  const names = readdirSync(full, { recursive: true, encoding: 'utf8' }).filter((name) => isFile(join(full, name)));
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(full, name))]));
}

/**
 * Compiles sources, given by content or as the path of a file or folder, and returns a shared folder that holds them
 * beside their classes. javac runs once for the same sources, across test files and runs.
 */
export function compile(sources: Files | string, options: CompileOptions = {}): string {
  const { jdk = JDK, flags = ['-g'], classPath = [] } = options;
  const files = typeof sources === 'string' ? readSources(sources) : sources;
  return cachedFolder(['javac', jdk.identity, flags, classPath, files], (folder) => {
    writeFiles(folder, files);
    const names = Object.keys(files).filter((name) => name.endsWith('.java'));
    const quickStart = ['-J-XX:TieredStopAtLevel=1', '-J-XX:+UseSerialGC'];
    const paths = ['-cp', ['.', ...classPath].join(delimiter), '-d', '.'];
    const args = [...quickStart, ...flags, '-encoding', 'UTF-8', ...paths, ...names];
    const { status, stderr } = runProcess(jdkTool(jdk, 'javac'), args, { cwd: folder });
    if (status !== 0) throw new Error(`javac failed:\n${stderr}`);
  });
}

/**
 * What real `java` does with these arguments, in an empty folder unless `cwd` is given. The answer is cached by the
 * arguments, so they should name classes by a folder from `compile`.
 */
export function realJava(args: readonly string[], options: ProcessOptions & { jdk?: Jdk } = {}): ProcessResult {
  const { jdk = JDK, ...rest } = options;
  const folder = cachedFolder(['java', jdk.identity, args, rest, process.env.LANG, process.env.LC_ALL], (draft) => {
    const result = runProcess(jdkTool(jdk, 'java'), args, { cwd: tempFolder(), ...rest });
    writeFileSync(join(draft, 'result.json'), JSON.stringify(result));
  });
  return JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8')) as ProcessResult;
}
