// A keyframe stores only the pages that changed, and a whole table of which keyframe holds each page. So finding a page
// takes two rows however long the run was, and two tables tell at once where two states differ.
import { PAGE_COUNT } from '../layout/address-space.js';

/** The page is all zeros, and has no row. */
export const ZERO_PAGE = -1;

/** By page number: the keyframe that holds it, or ZERO_PAGE. */
export type PageTable = Int32Array;

/** As stored: triples of first page, page count and keyframe, by ascending page. */
export type PageRuns = readonly number[];

const STRIDE = 1024;
const ZERO_STRIDE = Buffer.from(new Int32Array(STRIDE).fill(ZERO_PAGE).buffer);

function strideAt(table: PageTable, first: number): Uint8Array {
  const { buffer, byteOffset, byteLength } = table.subarray(first, first + STRIDE);
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function toRuns(table: PageTable): PageRuns {
  const runs: number[] = [];
  for (let first = 0, end; first < table.length; first = end) {
    const keyframe = table[first];
    end = first + 1;
    // Nearly all of a table is one run of zero pages.
    while (keyframe === ZERO_PAGE && ZERO_STRIDE.equals(strideAt(table, end))) end += STRIDE;
    while (end < table.length && table[end] === keyframe) end++;
    if (keyframe !== ZERO_PAGE) runs.push(first, end - first, keyframe);
  }
  return runs;
}

export function fromRuns(runs: PageRuns): PageTable {
  const table = new Int32Array(PAGE_COUNT).fill(ZERO_PAGE);
  for (let at = 0; at < runs.length; at += 3) table.fill(runs[at + 2], runs[at], runs[at] + runs[at + 1]);
  return table;
}

export function areOrdered(runs: PageRuns): boolean {
  let end = 0;
  for (let at = 0; at < runs.length; at += 3) {
    if (runs[at] < end) return false;
    end = runs[at] + runs[at + 1];
  }
  return runs.length % 3 === 0 && end <= PAGE_COUNT;
}

/** The ascending numbers of the pages that are not zero. */
export function pagesIn(runs: PageRuns): number[] {
  const pages: number[] = [];
  for (let at = 0; at < runs.length; at += 3) {
    for (let page = runs[at]; page < runs[at] + runs[at + 1]; page++) pages.push(page);
  }
  return pages;
}
