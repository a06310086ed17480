// Which text the editor shows. A file on disk stands for a source only while it has the recorded text.
import { basename, isAbsolute, join, resolve } from 'node:path';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { diffArrays } from 'diff';
import { classesInFile } from '../debugger/locations.js';
import { type SourceFile, Sources } from '../debugger/sources.js';
import type { ReplayClass } from '../replay/classes.js';
import type { Replay } from '../replay/replay.js';
import { UserError } from '../support/errors.js';
import { statOf } from '../support/files.js';
import { remembered } from '../support/remembered.js';
import { readText } from '../support/text.js';
import { References } from './references.js';

/** A source as the editor has it. */
export interface OpenSource {
  readonly name: string;
  /** Those of its classes that the run loaded. */
  readonly types: readonly ReplayClass[];
  /** The number that a line had when the run was recorded; undefined if it has been edited or added since. */
  recordedLine(line: number): number | undefined;
}

const LARGEST_FILE = 1 << 24;
const DIFF_MILLISECONDS = 1000;

function textOnDisk(path: string): string | undefined {
  const stat = isAbsolute(path) ? statOf(path) : undefined;
  try {
    return stat?.isFile() && stat.size <= LARGEST_FILE ? readText(path) : undefined;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** For each line of `text`, its number in the recorded source. */
function recordedLines(recorded: SourceFile, text: string): (number | undefined)[] {
  const [before, after] = [recorded.lines, text.split('\n')].map((lines) => lines.map((line) => line.trim()));
  let last = 0;
  return (diffArrays(before, after, { timeout: DIFF_MILLISECONDS }) ?? []).flatMap(({ added, removed, value }) => {
    const numbers = value.map(() => (added ? undefined : ++last));
    return removed ? [] : numbers;
  });
}

export class EditorSources {
  private readonly sources: Sources;
  private readonly served = new References<SourceFile>('source');
  private readonly referenceByName = new Map<string, number>();
  /** Where the editor has shown that it keeps a source, by name. */
  private readonly editorPaths = new Map<string, string>();
  private readonly described = new Map<string, Dap.Source | undefined>();

  constructor(
    private readonly replay: Replay,
    roots: readonly string[],
  ) {
    this.sources = new Sources(replay);
    this.sources.path = roots;
  }

  /** Has `describe` look at the disk again. */
  refresh(): void {
    this.described.clear();
  }

  describe(type: ReplayClass): Dap.Source | undefined {
    const { sourceName } = type;
    return sourceName ? remembered(this.described, sourceName, () => this.locate(type, sourceName)) : undefined;
  }

  content(reference: number): string {
    return this.served.get(reference).text;
  }

  /** Undefined if the run loaded no class from it. */
  open({ path, name, sourceReference, adapterData }: Dap.Source): OpenSource | undefined {
    // A client keeps its breakpoints longer than a reference lasts, and `adapterData` with them.
    const file: unknown = adapterData ?? (sourceReference ? this.served.get(sourceReference).name : (path ?? name));
    if (typeof file !== 'string') throw new UserError('"source" needs a "path" or a "sourceReference".');
    const types = classesInFile(this.replay.classes, file);
    const sourceName = types.at(0)?.sourceName;
    if (sourceName === undefined) return undefined;
    const recorded = this.sources.of(types[0]);
    const text = textOnDisk(file);
    if (text !== undefined && recorded && recorded.text !== text) {
      const isNamesake = resolve(recorded.path) !== file && !file.replaceAll('\\', '/').endsWith(`/${sourceName}`);
      if (isNamesake) return undefined;
      const lines = recordedLines(recorded, text);
      return { name: sourceName, types, recordedLine: (line) => lines[line - 1] };
    }
    if (text !== undefined) this.editorPaths.set(sourceName, file);
    return { name: sourceName, types, recordedLine: (line) => line };
  }

  private locate(type: ReplayClass, sourceName: string): Dap.Source | undefined {
    const name = basename(sourceName);
    const recorded = this.sources.of(type);
    const known = this.editorPaths.get(sourceName);
    if (!recorded) return known === undefined ? undefined : { name, path: known };

    // The trace's own path is only compared, so a trace cannot make the editor show anything that it does not hold.
    const places = [known ?? [], this.sources.path.map((root) => join(root, sourceName)), recorded.path].flat();
    const path = places.find((each) => textOnDisk(each) === recorded.text);
    if (path !== undefined) return { name, path };
    const sourceReference = remembered(this.referenceByName, sourceName, () => this.served.add(recorded));
    return {
      name,
      sourceReference,
      adapterData: sourceName,
      origin: type.isOwn ? 'as it was recorded' : 'from the JDK',
    };
  }
}
