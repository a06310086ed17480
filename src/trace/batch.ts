import { dataOf, isZeroPage, type Bulk } from './bulk.js';
import { packClasses } from './classes.js';
import type { LoadedClass, Pages } from './model.js';
import { withHolders, ZERO_PAGE, type PageTable } from './page-table.js';
import { compress, rowOf, valueRow, type Effort } from './rows.js';
import { pageId, type FileSlice, type Log, type Row, type Source, type Table } from './schema.js';

/** Class files compress twice as well in company, and a reader that wants one unpacks this much in about 1 ms. */
const FILE_ROW_SIZE = 1 << 18;

export const EMPTY_LOGS: Readonly<Record<Log, number>> = { classes: 0, threads: 0, inputs: 0, sources: 0, files: 0 };

/** Compresses the rows of one transaction. Each goes to `put` at once: rows that wait outlive V8's young generation. */
export class Batch {
  /** How many rows each log has once these are added. */
  readonly logs: Record<Log, number>;

  constructor(
    private readonly put: (row: Row) => void,
    logs = EMPTY_LOGS,
    private readonly effort?: Effort,
  ) {
    this.logs = { ...logs };
  }

  addBulk(table: Table, id: number, bulk: Bulk): void {
    this.put(rowOf(table, id, dataOf(bulk, this.effort)));
  }

  addValue(table: Table, id: number, value: unknown): void {
    this.put(valueRow(table, id, value, this.effort));
  }

  append(log: Log, items: readonly unknown[]): void {
    if (items.length > 0) this.addValue(log, this.logs[log]++, items);
  }

  /** Gives `table` with them in it. */
  addPages(keyframe: number, pages: Pages<Bulk>, table: PageTable): PageTable {
    const changes = Array.from(pages, ([number, page]): [number, number] => {
      if (isZeroPage(page)) return [number, ZERO_PAGE];
      this.addBulk('pages', pageId(keyframe, number), page);
      return [number, keyframe];
    });
    return withHolders(table, changes);
  }

  addClasses(classes: readonly LoadedClass[]): void {
    if (classes.length === 0) return;
    const files = this.addFiles(classes.map(({ bytes }) => bytes ?? new Uint8Array()));
    const entries = classes.map(({ layout }, index) => ({ layout, file: files[index] }));
    this.addValue('classes', this.logs.classes++, packClasses(entries));
  }

  addSources(sources: readonly Source[]): void {
    const files = this.addFiles(sources.map(({ text }) => Buffer.from(text)));
    this.append(
      'sources',
      sources.map(({ name, path }, index) => ({ name, path, file: files[index] })),
    );
  }

  private addFiles(files: readonly Uint8Array[]): FileSlice[] {
    const slices: FileSlice[] = [];
    for (let next = 0; next < files.length;) {
      const first = next;
      for (let size = 0; next < files.length && size < FILE_ROW_SIZE; size += files[next++].length) {
        slices.push([this.logs.files, size, files[next].length]);
      }
      this.put(rowOf('files', this.logs.files++, compress(Buffer.concat(files.slice(first, next)), this.effort)));
    }
    return slices;
  }
}
