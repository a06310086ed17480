// What `compare` was given, as a list of things to run, and which of their methods.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Access } from '../../classfile/access.js';
import type { ClassFile } from '../../classfile/class-file.js';
import { readClass } from '../../classfile/reader.js';
import { isSpecPath, loadSpec } from '../../classfile/spec.js';
import { ClassPath } from '../../classpath/class-path.js';
import { type Launch, prepareLaunch } from '../../recorder/launch.js';
import type { RunOptions } from '../../recorder/run-options.js';
import { reasonOf, UserError } from '../../support/errors.js';
import { filesUnder, isFile, isFolder } from '../../support/files.js';

/** How every candidate is run. */
export type Settings = Pick<RunOptions, 'classPath' | 'jdk' | 'method' | 'maxHeap'>;

const isClassFile = (path: string): boolean => path.endsWith('.class');

function bytesOf(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UserError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}

/** The class that a candidate other than a spec stands for, compiled if need be. Undefined for one of the JDK's. */
export async function classOf(candidate: string, launch: () => Promise<Launch>): Promise<ClassFile | undefined> {
  if (isClassFile(candidate)) return readClass(bytesOf(candidate));
  const { spec } = await launch();
  const found = new ClassPath(spec.classPath).findClass(spec.mainClass.replaceAll('.', '/'));
  return found && readClass(found.bytes);
}

/** `main`, or else the only method that can be called from outside. */
function obviousMethod({ methods }: ClassFile): string | undefined {
  const open = methods.filter(({ name, access }) => name[0] !== '<' && !(access & (Access.private | Access.synthetic)));
  const published = open.filter(({ access }) => access & Access.public);
  const names = new Set((published.length > 0 ? published : open).map(({ name }) => name));
  return names.has('main') ? 'main' : names.size === 1 ? [...names][0] : undefined;
}

/** The method for classes to run if none is named: that of the first candidate which has an obvious one. */
export async function defaultMethod(candidates: readonly string[], settings: Settings): Promise<string> {
  for (const candidate of candidates.filter((each) => !each.includes('$'))) {
    try {
      if (isSpecPath(candidate)) return loadSpec(candidate).methodName;
      const file = await classOf(candidate, () => prepareLaunch({ ...settings, main: candidate }));
      const method = file && obviousMethod(file);
      if (method) return method;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
  }
  throw new UserError('It is not clear which method to run. Name it with --method.');
}

/** A file that was found in a folder, and not named. */
export interface Listed {
  readonly path: string;
  readonly isFound: boolean;
}

/** A folder stands for its specs and classes, or if it has neither, for its sources. */
export function listCandidates(names: readonly string[], inputsPath: string | undefined): Listed[] {
  const listed = names.flatMap((name): Listed[] => {
    if (!isFolder(name)) {
      if (/[\\/]|\.(json|class|java|jar)$/i.test(name) && !isFile(name))
        throw new UserError(`There is no file or folder ${name}.`);
      return [{ path: name, isFound: false }];
    }
    const files = filesUnder(name).filter((path) => inputsPath === undefined || resolve(path) !== resolve(inputsPath));
    const built = files.filter((path) => isSpecPath(path) || isClassFile(path));
    const paths = built.length > 0 ? built : files.filter((path) => path.endsWith('.java'));
    if (paths.length === 0) throw new UserError(`There are no specs, classes or sources in ${name}.`);
    return paths.map((path) => ({ path, isFound: true }));
  });
  return [...new Map(listed.map((each) => [resolve(each.path), each])).values()];
}

/** A class in a folder that lacks the method is another's helper. A damaged one stays, to be reported. */
export function isHelper({ path, isFound }: Listed, method: string): boolean {
  if (!isFound || !isClassFile(path)) return false;
  try {
    const [wanted] = method.split('(');
    return !readClass(bytesOf(path)).methods.some(({ name, access }) => name === wanted && !(access & Access.abstract));
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}
