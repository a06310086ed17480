// The boot image is the same in every trace, so it is compressed once, and its rows are copied into each.
import { Batch } from './batch.js';
import { classesDigest } from './digest.js';
import type { LoadedClass, Pages } from './model.js';
import type { PageTable } from './page-table.js';
import { decode, Effort, encode } from './rows.js';
import type { Log, Row } from './schema.js';

export interface Base {
  readonly rows: readonly Row[];
  readonly logs: Readonly<Record<Log, number>>;
  readonly pages: PageTable;
  readonly digest: string;
}

/** For the boot cache to keep, and to guard against damage. */
export function packBase(pages: Pages, classes: readonly LoadedClass[]): Uint8Array {
  const rows: Row[] = [];
  const batch = new Batch((row) => rows.push(row), undefined, Effort.thorough);
  const table = batch.addPages(0, pages, []);
  batch.addClasses(classes);
  const base: Base = { rows, logs: batch.logs, pages: table, digest: classesDigest(classes) };
  return encode(base);
}

/** Without a boot image, the base is empty. */
export function unpackBase(packed = packBase(new Map(), [])): Base {
  return decode(packed) as Base;
}
