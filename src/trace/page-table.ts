// A keyframe stores only the pages that changed, and a whole table of which keyframe holds each page. So finding a page
// takes two rows however long the run was, and two tables tell at once where two states differ.
import { PAGE_COUNT } from '../layout/address-space.js';

/** The page is all zeros, and has no row. */
export const ZERO_PAGE = -1;

/** Triples of first page, page count and the keyframe that holds them, by ascending page. Zero pages are left out. */
export type PageTable = readonly number[];

/** The keyframe that holds a page, or ZERO_PAGE. */
export function holderOf(table: PageTable, page: number): number {
  for (let low = 0, high = table.length / 3; low < high;) {
    const middle = (low + high) >> 1;
    const at = 3 * middle;
    if (page < table[at]) high = middle;
    else if (page >= table[at] + table[at + 1]) low = middle + 1;
    else return table[at + 2];
  }
  return ZERO_PAGE;
}

/** The table after `changes`, which are by ascending page. */
export function withHolders(
  table: PageTable,
  changes: readonly (readonly [page: number, holder: number])[],
): PageTable {
  const changed: number[] = [];
  const append = (first: number, end: number, holder: number): void => {
    if (first >= end || holder === ZERO_PAGE) return;
    const last = changed.length - 3;
    if (last >= 0 && changed[last] + changed[last + 1] === first && changed[last + 2] === holder) {
      changed[last + 1] += end - first;
    } else {
      changed.push(first, end - first, holder);
    }
  };
  let at = 0;
  let next = 0;
  const keepUpTo = (limit: number): void => {
    for (; at < table.length; at += 3) {
      const end = table[at] + table[at + 1];
      append(Math.max(table[at], next), Math.min(end, limit), table[at + 2]);
      if (end > limit) return;
    }
  };
  for (const [page, holder] of changes) {
    keepUpTo(page);
    append(page, (next = page + 1), holder);
  }
  keepUpTo(PAGE_COUNT);
  return changed;
}

export function isOrdered(table: PageTable): boolean {
  let end = 0;
  for (let at = 0; at < table.length; at += 3) {
    if (table[at] < end) return false;
    end = table[at] + table[at + 1];
  }
  return table.length % 3 === 0 && end <= PAGE_COUNT;
}

/** The ascending numbers of the pages that are not zero. */
export function pagesIn(table: PageTable): number[] {
  const pages: number[] = [];
  for (let at = 0; at < table.length; at += 3) {
    for (let page = table[at]; page < table[at] + table[at + 1]; page++) pages.push(page);
  }
  return pages;
}
