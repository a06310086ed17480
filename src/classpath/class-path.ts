// The host's view of a class path. A recorded program loads its classes through the JDK's own loader instead.
import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { delimiter, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { reasonOf, UserError } from '../support/errors.js';
import { isFile, isFolder } from '../support/files.js';
import { Jar, manifestOf } from './jar.js';

/** Splits a class path as `java` does, with `dir/*` for a folder's jars. The default is CLASSPATH, then `.`. */
export function splitClassPath(text = process.env.CLASSPATH || '.'): string[] {
  return text.split(delimiter).flatMap((entry) => {
    if (!(entry === '*' || entry.endsWith('/*') || entry.endsWith(`${sep}*`))) return [entry];
    const prefix = entry.slice(0, -1);
    const jars = (isFolder(prefix || '.') ? readdirSync(prefix || '.') : []).filter((name) =>
      /\.(jar|JAR)$/.test(name),
    );
    // `java` leaves the order to the file system, which would make runs differ between machines.
    return jars.length > 0 ? jars.sort().map((name) => prefix + name) : [entry];
  });
}

export interface Resource {
  readonly bytes: Uint8Array;
  /** The absolute path of the folder or jar that has it. */
  readonly entry: string;
  /** For messages: the file's path, or `app.jar!/a/B.class`. */
  readonly path: string;
}

/** A folder or a jar. */
export interface ClassPathEntry {
  readonly path: string;
  readonly jar?: Jar;
}

export class ClassPath {
  /** Why files on the path were passed over, as `java` passes them over. Complete after a lookup that found nothing. */
  readonly problems: string[] = [];
  private readonly opened: ClassPathEntry[] = [];
  private readonly unopened: string[];
  private readonly seen = new Set<string>();

  /** `paths` are as `splitClassPath` gives them. */
  constructor(paths: readonly string[], cwd = '.') {
    this.unopened = paths.map((path) => resolve(cwd, path));
  }

  /** In search order: what a jar's `Class-Path` names follows it. Jars are opened as they are reached. */
  *entries(): Generator<ClassPathEntry> {
    for (let index = 0; index < this.opened.length || this.openNext(); index++) yield this.opened[index];
  }

  /** The folder or jar that has a file. `name` has slashes, such as `a/b/messages.properties`. */
  entryOf(name: string): ClassPathEntry | undefined {
    if (name.split(/[\\/]/).includes('..')) return undefined;
    for (const entry of this.entries()) {
      if (entry.jar ? entry.jar.has(name) : isFile(join(entry.path, name))) return entry;
    }
    return undefined;
  }

  find(name: string): Resource | undefined {
    const entry = this.entryOf(name);
    if (!entry) return undefined;
    const path = entry.jar ? `${entry.path}!/${name}` : join(entry.path, name);
    return { bytes: entry.jar?.read(name) ?? readFile(path), entry: entry.path, path };
  }

  /** `internalName` is like `a/b/Outer$Inner`. */
  findClass(internalName: string): Resource | undefined {
    return this.find(`${internalName}.class`);
  }

  /** The names that `find` takes, each once. Folders are among them. */
  fileNames(): string[] {
    const files = [...this.entries()].flatMap(
      ({ path, jar }) => jar?.names() ?? readdirSync(path, { recursive: true, encoding: 'utf8' }).sort(),
    );
    return [...new Set(files.map((name) => name.replaceAll(sep, '/')))];
  }

  /** The names, without the folder, of what the entries have in `folder`, which is `.` for the top. */
  namesIn(folder: string): string[] {
    return [...this.entries()].flatMap(({ path, jar }) => {
      if (!jar) return isFolder(join(path, folder)) ? listIfReadable(join(path, folder)) : [];
      const prefix = folder === '.' ? '' : `${folder}/`;
      return jar.names().flatMap((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : []));
    });
  }

  /** The internal names of all classes, each once. */
  classNames(): string[] {
    const names = this.fileNames()
      .filter((name) => name.endsWith('.class'))
      .map((name) => name.slice(0, -6));
    return names.filter((name) => !name.startsWith('META-INF/') && !name.endsWith('module-info'));
  }

  private openNext(): boolean {
    for (let path; (path = this.unopened.shift()) !== undefined;) {
      if (!isFolder(path) && !isFile(path)) continue;
      const real = realpathSync.native(path);
      if (this.seen.has(real)) continue;
      this.seen.add(real);
      try {
        const jar = isFile(path) ? new Jar(path) : undefined;
        if (jar) this.unopened.unshift(...manifestClassPath(jar, real));
        this.opened.push({ path, jar });
        return true;
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        this.problems.push(error.message);
      }
    }
    return false;
  }
}

/** Its entries are URLs, relative to the jar. */
function manifestClassPath(jar: Jar, realPath: string): string[] {
  return (manifestOf(jar).get('class-path')?.match(/\S+/g) ?? []).flatMap((url) => {
    try {
      return [fileURLToPath(new URL(url, pathToFileURL(realPath)))];
    } catch {
      return [];
    }
  });
}

function listIfReadable(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function readFile(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UserError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}
