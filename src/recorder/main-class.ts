// Finds the main class from what the user typed. The VM would only say that it is missing; here we can say why.
import { readFileSync } from 'node:fs';
import { basename, dirname, extname, relative, resolve, sep } from 'node:path';
import type { ClassFile } from '../classfile/class-file.js';
import { readClass } from '../classfile/reader.js';
import { ClassPath } from '../classpath/class-path.js';
import { Jar, manifestOf } from '../classpath/jar.js';
import type { Jdk } from '../classpath/jdk.js';
import { JdkImage } from '../classpath/jimage.js';
import { reasonOf, UserError } from '../support/errors.js';
import { isFile, isFolder } from '../support/files.js';

/** A class file's major version, less this, is the release that introduced it. */
const VERSION_OFFSET = 44;

export interface Program {
  /** With dots. */
  readonly mainClass: string;
  readonly classPath: readonly string[];
  /** Where it is not the main class's simple name. */
  readonly name?: string;
  readonly jar?: string;
  readonly method?: string;
  readonly addOpens?: readonly string[];
  readonly addExports?: readonly string[];
  readonly sourcePath?: readonly string[];
  readonly sourceFiles?: Readonly<Record<string, string>>;
}

/** The class path or source path entry under which the file at `path` has the name `name`, such as `a/b/C.class`. */
export function rootOf(path: string, name: string): string | undefined {
  const full = resolve(path);
  const suffix = sep + name.replaceAll('/', sep);
  return full.endsWith(suffix) ? relative('.', full.slice(0, full.length - suffix.length + 1)) || '.' : undefined;
}

function checkedClass(path: string, bytes: Uint8Array, jdk?: Jdk): ClassFile {
  let file: ClassFile;
  try {
    file = readClass(bytes);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const remedy = `Compile it again${jdk ? ` with JDK ${jdk.feature}` : ''}.`;
    throw new UserError(`${path} is not a usable class file: ${error.message.replace(/\.$/, '')}. ${remedy}`);
  }
  const release = file.major - VERSION_OFFSET;
  if (!jdk || release <= jdk.feature) return file;
  throw new UserError(
    `${path} needs Java ${release} (class file version ${file.major}), and the JDK is ${jdk.version}. ` +
      `Name a newer JDK with --jdk, or compile it with "javac --release ${jdk.feature}".`,
  );
}

function isInJdk(name: string, jdk?: Jdk): boolean {
  if (!jdk) return false;
  const image = JdkImage.open(jdk.home);
  try {
    return image.findClass(name) !== undefined;
  } finally {
    image.close();
  }
}

export async function fromClassName(typed: string, classPath: readonly string[], jdk?: Jdk): Promise<Program> {
  const name = typed.replace(/[.\\]/g, '/');
  const path = new ClassPath(classPath);
  const isName = !name.split('/').includes('');
  const found = isName ? path.findClass(name) : undefined;
  const program = { mainClass: name.replaceAll('/', '.'), classPath };
  if (found ? checkedClass(found.path, found.bytes, jdk).name === name : isName && isInJdk(name, jdk)) return program;
  // The user is inside the package's folder, or typed the way to the class file.
  const file = [found?.path, `${typed}.class`].find((candidate) => candidate && isFile(candidate));
  if (file) return fromClassFile(file, classPath, jdk);
  const { explainMissing } = await import('./missing-class.js');
  throw new UserError(explainMissing(typed, classPath, path));
}

export async function fromClassFile(path: string, classPath: readonly string[], jdk?: Jdk): Promise<Program> {
  if (!isFile(path)) return fromClassName(path.slice(0, -'.class'.length), classPath, jdk);
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new UserError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
  const { name } = checkedClass(path, bytes, jdk);
  const mainClass = name.replaceAll('/', '.');
  const root = rootOf(path, `${name}.class`);
  if (root === undefined) {
    throw new UserError(
      `${path} holds the class ${mainClass}, so it must be at ${name}.class below a folder on the class path. ` +
        `Compile it with "javac -g -d .", or move it there; then: trace run ${mainClass}`,
    );
  }
  const others = classPath.filter((entry) => resolve(entry) !== resolve(root));
  // In a package's own folder, `.` would offer every class under a wrong name.
  return { mainClass, classPath: [root, ...others.filter((entry) => resolve(entry) !== dirname(resolve(path)))] };
}

export function fromJar(path: string, jdk?: Jdk): Program {
  if (isFolder(path)) throw new UserError(`${path} is a folder, not a jar. Use: trace run -cp ${path} <main class>`);
  const manifest = manifestOf(new Jar(path));
  const mainClass = manifest.get('main-class')?.replaceAll('/', '.');
  if (!mainClass) {
    throw new UserError(
      `${path} has no Main-Class in its manifest. Name the class: trace run -cp ${path} <main class>`,
    );
  }
  const name = mainClass.replaceAll('.', '/');
  const found = new ClassPath([path]).findClass(name);
  if (found) checkedClass(found.path, found.bytes, jdk);
  else if (!isInJdk(name, jdk)) {
    throw new UserError(`${path} names the main class ${mainClass}, but does not have it. Build the jar again.`);
  }
  const [addOpens, addExports] = ['add-opens', 'add-exports'].map((key) => manifest.get(key)?.split(' '));
  return { name: basename(path, extname(path)), mainClass, jar: path, classPath: [path], addOpens, addExports };
}
