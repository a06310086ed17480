// What the commands on class files take as arguments: specs, class files, jars, folders of them, and class names.
import { readFileSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { ClassFormatError } from '../../classfile/errors.js';
import { readClass } from '../../classfile/reader.js';
import { isSpecPath, loadSpec } from '../../classfile/spec.js';
import { Jar } from '../../classpath/jar.js';
import { reasonOf, UserError } from '../../support/errors.js';
import { filesUnder, isFile, isFolder } from '../../support/files.js';
import type { Library } from './library.js';

export interface ClassInput {
  readonly path: string;
  read(): Uint8Array;
}

const isClassPath = (path: string): boolean => /\.class$/i.test(path) && !path.endsWith('module-info.class');
const isJarPath = (path: string): boolean => /\.(jar|zip)$/i.test(path);

function fileInput(path: string): ClassInput {
  const read = (): Uint8Array => {
    if (isSpecPath(path)) return loadSpec(path).bytes;
    try {
      return readFileSync(path);
    } catch (error) {
      throw new UserError(`Cannot read ${path}: ${reasonOf(error)}.`);
    }
  };
  return { path, read };
}

export function classInputs(argument: string, library: Library): ClassInput[] {
  let inputs: ClassInput[];
  if (isFolder(argument))
    inputs = filesUnder(argument)
      .filter((path) => isClassPath(path) || isSpecPath(path))
      .map(fileInput);
  else if (isFile(argument) && isJarPath(argument)) {
    const jar = new Jar(argument);
    inputs = jar
      .names()
      .filter(isClassPath)
      .map((name) => ({ path: `${argument}!/${name}`, read: () => jar.read(name) ?? new Uint8Array() }));
  } else if (/\.java$/.test(argument))
    throw new UserError(`${argument} is source code. Compile it with javac, and name the class file.`);
  else if (isFile(argument) || isClassPath(argument) || isSpecPath(argument) || isJarPath(argument)) {
    if (!isFile(argument)) throw new UserError(`There is no file ${argument}.`);
    inputs = [fileInput(argument)];
  } else {
    // A broken class cannot be looked up, but it is the one most worth checking.
    const resource = library.classPath.findClass(argument.replaceAll('.', '/'));
    const found = resource ? undefined : library.lookUp(argument);
    const bytes = resource?.bytes ?? found?.file.bytes;
    if (!bytes) throw library.notFound(argument);
    inputs = [{ path: (resource ?? found)?.path ?? argument, read: () => bytes }];
  }
  if (inputs.length === 0) throw new UserError(`There are no classes or specs in ${argument}.`);
  return inputs;
}

/** The class path entry that an argument implies: the jar or folder itself, and the root of its classes' packages. */
export function impliedClassPath(argument: string): string[] {
  if (isJarPath(argument)) return [argument];
  const paths = (isFolder(argument) ? filesUnder(argument) : isFile(argument) ? [argument] : []).filter(isClassPath);
  const onePerFolder = new Map(paths.map((path) => [dirname(path), path]));
  return [...onePerFolder].map(([folder, path]) => {
    try {
      const { name } = readClass(fileInput(path).read());
      const tail = `${sep}${name.replaceAll('/', sep)}.class`;
      return resolve(path).endsWith(tail) ? resolve(path).slice(0, 1 - tail.length) : folder;
    } catch (error) {
      if (error instanceof ClassFormatError) return folder;
      throw error;
    }
  });
}
