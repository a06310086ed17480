// Streams and pages are nearly all of a trace. Whichever thread has the time compresses them.
import { createHash } from 'node:crypto';
import { PAGE_SIZE } from '../layout/address-space.js';
import type { Chunk } from './model.js';
import { compress, Effort } from './rows.js';

/** All that a store needs of bytes that it never sees. */
interface Packed {
  readonly data: Uint8Array;
  readonly hash: string;
}

export type Bulk = Uint8Array | Packed;

/** The work that even an empty chunk makes. */
const CHUNK_WEIGHT = 1 << 17;

const ZEROS = Buffer.alloc(PAGE_SIZE);
let hashOfZeros: string | undefined;

export function pack(bytes: Uint8Array): Packed {
  return { data: dataOf(bytes), hash: hashOf(bytes) };
}

/** The data of its row. */
export function dataOf(bulk: Bulk, effort = Effort.least): Uint8Array {
  return 'hash' in bulk ? bulk.data : compress(bulk, effort);
}

export function hashOf(bulk: Bulk): string {
  return 'hash' in bulk ? bulk.hash : createHash('sha256').update(bulk).digest('hex');
}

export function isZeroPage(page: Bulk): boolean {
  return 'hash' in page ? page.hash === (hashOfZeros ??= hashOf(ZEROS)) : ZEROS.equals(page);
}

/** Roughly, the work of storing a chunk, in bytes to compress. */
export function weightOf({ streams, keyframe, classes, output }: Chunk<Bulk>): number {
  const parts = [streams.path, streams.effects, ...[...classes, ...output].flatMap(({ bytes }) => bytes ?? [])];
  const fixed = CHUNK_WEIGHT + (keyframe?.size ?? 0) * PAGE_SIZE;
  return parts.reduce((sum, part) => sum + ('hash' in part ? part.data : part).length, fixed);
}

/** To move to another thread. */
export function packedBuffersOf({ streams, keyframe }: Chunk<Bulk>): ArrayBuffer[] {
  const bulk = [streams.path, streams.events, streams.effects, ...(keyframe?.values() ?? [])];
  return bulk.flatMap((part) => ('hash' in part ? [part.data.buffer as ArrayBuffer] : []));
}

export function mapBulk(chunk: Chunk, change: (bytes: Uint8Array) => Bulk): Chunk<Bulk> {
  const { path, events, effects } = chunk.streams;
  return {
    ...chunk,
    streams: { path: change(path), events: change(events), effects: change(effects) },
    keyframe: chunk.keyframe && new Map(Array.from(chunk.keyframe, ([number, page]) => [number, change(page)])),
  };
}
