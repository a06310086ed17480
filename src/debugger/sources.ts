import { join, posix } from 'node:path';
import { ClassPath } from '../classpath/class-path.js';
import type { ReplayClass } from '../replay/classes.js';
import type { Replay } from '../replay/replay.js';
import type { CodeShape } from '../replay/shapes.js';
import { remembered } from '../support/remembered.js';
import { decodeText } from '../support/text.js';
import type { Source } from '../trace/schema.js';

export interface SourceFile extends Source {
  /** Line 1 first. */
  readonly lines: readonly string[];
}

/** Source text: as the trace holds it, else from the source path, else from the recorded JDK's `src.zip`. */
export class Sources {
  private folders: readonly string[] = [];
  private roots = new ClassPath([]);
  private jdk?: { archive: ClassPath; modules: string[] };
  private readonly known = new Map<string, SourceFile | undefined>();

  constructor(private readonly replay: Replay) {}

  /** Folders and archives. */
  get path(): readonly string[] {
    return this.folders;
  }

  set path(folders: readonly string[]) {
    this.folders = folders;
    this.roots = new ClassPath(folders);
    this.known.clear();
  }

  of(type: ReplayClass): SourceFile | undefined {
    const name = type.sourceName;
    if (name === undefined) return undefined;
    return remembered(this.known, name, () => {
      const source = type.source() ?? this.find(type, name);
      return source && { ...source, lines: source.text.replace(/\n$/, '').split('\n') };
    });
  }

  /** The text of a line, without its indentation. */
  lineAt(code: Pick<CodeShape, 'class' | 'line'>): string | undefined {
    const type = this.replay.classes.named(code.class).at(0);
    return type && code.line !== null ? this.of(type)?.lines[code.line - 1]?.trim() : undefined;
  }

  private find(type: ReplayClass, name: string): Source | undefined {
    // A trace may come from anyone, and must not make us show a file that is no source.
    if (!/\.(java|kts?|scala|groovy|clj|j)$/.test(name)) return undefined;
    const other = (): ReturnType<ClassPath['find']> =>
      type.isOwn ? this.roots.find(posix.basename(name)) : this.findInJdk(name);
    const found = this.roots.find(name) ?? other();
    return found && { name, path: found.path, text: decodeText(found.bytes) };
  }

  private findInJdk(name: string): ReturnType<ClassPath['find']> {
    if (!this.jdk) {
      const home = this.replay.trace.spec.jdk?.home;
      const archive = new ClassPath(home === undefined ? [] : [join(home, 'lib', 'src.zip')]);
      this.jdk = { archive, modules: [...new Set(archive.fileNames().map((file) => file.split('/', 1)[0]))] };
    }
    const { archive, modules } = this.jdk;
    return modules.map((module) => archive.find(`${module}/${name}`)).find(Boolean);
  }
}
