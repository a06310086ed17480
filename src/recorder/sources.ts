// Finds the program's own sources while it runs, so that its trace shows them on any machine and after any edit.
import { dirname, join, posix, resolve } from 'node:path';
import { sourceFile } from '../classfile/attributes.js';
import { readClass } from '../classfile/reader.js';
import { ClassPath } from '../classpath/class-path.js';
import { UserError } from '../support/errors.js';
import { isFile } from '../support/files.js';
import { remembered } from '../support/remembered.js';
import { decodeText } from '../support/text.js';
import type { LoadedClass } from '../trace/model.js';
import type { Source } from '../trace/schema.js';
import type { Launch } from './launch.js';

/** Below a project's folder. */
const SOURCE_FOLDERS = [
  '.',
  'src',
  'test',
  'src/main/java',
  'src/test/java',
  'src/main/kotlin',
  'src/test/kotlin',
  'src/main/scala',
];
/** From Gradle's build/classes/java/main up to the project. */
const MAX_PROJECT_DEPTH = 4;
/** A class file may name any file as its source. Only these go into a trace. */
const SOURCE_NAME = /^[^/\\]+\.(java|kt|kts|scala|groovy|clj|j)$/;
const MAX_SOURCE_SIZE = 1 << 24;
/** Beyond this many sources, listing each folder once is quicker than trying each name in all of them. */
const FEW_SOURCES = 16;

/** Without comments and string literals. */
export function codeIn(text: string): string {
  return text.replace(/\/\/.*|\/\*[^]*?\*\/|"""[^]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'/g, ' ');
}

/** `a/b` for a source in the package `a.b`; `.` for one in none. */
export function packageFolderOf(text: string): string {
  const [, name] = /\bpackage\s+([\w$\x80-\uffff]+(?:\s*\.\s*[\w$\x80-\uffff]+)*)/.exec(codeIn(text)) ?? [];
  return name?.replace(/\s*\.\s*/g, '/') ?? '.';
}

function projectFolders(start: string, depth: number): string[] {
  const folders = SOURCE_FOLDERS.map((folder) => join(start, folder));
  return depth > 0 && dirname(start) !== start ? [...folders, ...projectFolders(dirname(start), depth - 1)] : folders;
}

export class SourceFinder {
  private readonly asked = new Set<string>();
  private readonly cwd: string;
  private readonly classPath: ClassPath;
  private readonly roots = new Map<string | undefined, ClassPath>();
  private readonly listings = new Map<ClassPath, Map<string, Set<string>>>();

  constructor(
    private readonly launch: Launch,
    /** Those that an earlier recording of this run found: the files may have been edited since. */
    private readonly known: (name: string) => Source | undefined = () => undefined,
  ) {
    this.cwd = launch.spec.platform['user.dir'] ?? '.';
    this.classPath = new ClassPath(launch.spec.classPath, this.cwd);
  }

  /** The sources of the own classes among these, each only the first time. */
  sourcesOf(classes: readonly LoadedClass[]): Source[] {
    return classes.flatMap(({ layout, bytes }) => {
      if (layout.origin !== 'own' || !bytes) return [];
      try {
        const file = sourceFile(readClass(bytes)) ?? `${posix.basename(layout.name).replace(/(?<=.)\$.*/, '')}.java`;
        const name = posix.join(posix.dirname(layout.name), file);
        if (!SOURCE_NAME.test(file) || this.asked.has(name)) return [];
        this.asked.add(name);
        return this.known(name) ?? this.find(name, layout.name) ?? [];
      } catch (error) {
        // A source that cannot be read is one that was not found.
        if (error instanceof UserError) return [];
        throw error;
      }
    });
  }

  private find(name: string, className: string): Source | undefined {
    const given = this.launch.sourceFiles?.[name];
    const roots = given
      ? new ClassPath([dirname(given)])
      : this.rootsNear(this.classPath.entryOf(`${className}.class`)?.path);
    // Small projects keep a package's sources outside its folder.
    for (const candidate of new Set(given ? [posix.basename(given)] : [name, posix.basename(name)])) {
      const found = this.mayHave(roots, candidate) && roots.find(candidate);
      if (!found || found.bytes.length > MAX_SOURCE_SIZE) continue;
      const text = decodeText(found.bytes);
      const isRight = (candidate === name && !name.endsWith('.java')) || packageFolderOf(text) === posix.dirname(name);
      if (isRight) return { name, path: found.path, text };
    }
    return undefined;
  }

  private mayHave(roots: ClassPath, name: string): boolean {
    if (this.asked.size <= FEW_SOURCES) return true;
    const folder = posix.dirname(name);
    const listings = remembered(this.listings, roots, () => new Map<string, Set<string>>());
    return remembered(listings, folder, () => new Set(roots.namesIn(folder))).has(posix.basename(name));
  }

  /** Nearest first to the folder or jar that a class came from, since a project may have two classes of one name. */
  private rootsNear(entry?: string): ClassPath {
    let roots = this.roots.get(entry);
    if (!roots) {
      const folders = [...this.launch.sourcePath];
      if (entry && isFile(entry)) folders.push(entry.replace(/\.jar$/i, '-sources.jar'), entry);
      if (entry) folders.push(...projectFolders(isFile(entry) ? dirname(entry) : entry, MAX_PROJECT_DEPTH));
      folders.push(...projectFolders(resolve(this.cwd), 0));
      this.roots.set(entry, (roots = new ClassPath(folders, this.cwd)));
    }
    return roots;
  }
}
