import { expect, it } from 'vitest';
import { free } from '../../src/support/buffers.js';

it("frees a buffer of its own, and leaves Node's pool alone", () => {
  const [own, pooled] = [Buffer.alloc(100_000), Buffer.from('pooled')];
  free(own.subarray(10), pooled);
  expect([own.length, pooled.toString()]).toEqual([0, 'pooled']);
});
