import { expect, it } from 'vitest';
import { holderOf, isOrdered, pagesIn, withHolders, ZERO_PAGE, type PageTable } from '../../src/trace/page-table.js';
import { Ring } from '../../src/trace/ring.js';
import { Random } from '../support/random.js';

it('a page table says what a plain array would', () => {
  const random = new Random(1);
  const plain = new Array<number>(40).fill(ZERO_PAGE);
  const pages = [...plain.keys()];
  let table: PageTable = [];
  for (let keyframe = 0; keyframe < 300; keyframe++) {
    const share = 1 + random.below(8);
    const changed = pages.filter(() => random.below(share) === 0);
    for (const page of changed) plain[page] = random.below(6) === 0 ? ZERO_PAGE : keyframe;
    table = withHolders(
      table,
      changed.map((page) => [page, plain[page]]),
    );
    expect(pages.map((page) => holderOf(table, page))).toEqual(plain);
    expect(pagesIn(table)).toEqual(pages.filter((page) => plain[page] !== ZERO_PAGE));
    expect(table.length / 3).toBe(pages.filter((page) => ![ZERO_PAGE, plain[page - 1]].includes(plain[page])).length);
    expect(isOrdered(table)).toBe(true);
  }
});

it('a ring leaves each copy alone until it is freed, and refuses only when it is at least half full', () => {
  const random = new Random(2);
  const ring = new Ring(100);
  const held: { source: Buffer; copy: Uint8Array; mark: number }[] = [];
  let refusals = 0;
  for (let turn = 0; turn < 5000; turn++) {
    const source = Buffer.alloc(random.below(25), turn);
    const copy = ring.keep(source);
    if (copy) held.push({ source, copy, mark: ring.mark });
    else refusals++;
    if (!copy) expect(held.reduce((sum, { copy }) => sum + copy.length, 0)).toBeGreaterThanOrEqual(50);
    expect(held.filter(({ source, copy }) => !source.equals(copy))).toEqual([]);
    while (held.length > 0 && random.below(2) === 0) ring.freeUpTo(held.shift()!.mark);
  }
  expect(refusals).toBeGreaterThan(0);
});
