import { expect, it } from 'vitest';
import { free } from '../../src/support/buffers.js';
import { pack } from '../../src/trace/bulk.js';

it("frees a buffer of its own, and leaves Node's pool alone", () => {
  const [own, pooled] = [Buffer.alloc(100_000), Buffer.from('pooled')];
  free(own.subarray(10), pooled);
  expect([own.length, pooled.toString()]).toEqual([0, 'pooled']);
});

it.each([0, 10, 5000])('packs %i bytes into a buffer that the store can free without harm to others', (size) => {
  const { data } = pack(new Uint8Array(size));
  expect(data.buffer.byteLength).toBe(data.length);
});
