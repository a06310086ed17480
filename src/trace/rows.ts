// The data of a row: a codec byte, then the bytes as they are or as brotli. Structured values are MessagePack.
import { createHash } from 'node:crypto';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
// This build never compiles code from the data it reads.
import { Packr } from 'msgpackr/index-no-eval';
import { free, joinUnpooled } from '../support/buffers.js';
import type { Row, Table } from './schema.js';

const packr = new Packr({ useRecords: false, mapsAsObjects: true, variableMapSize: true, structuredClone: false });

enum Codec {
  plain = 0,
  brotli = 1,
}

/** Brotli qualities. */
export enum Effort {
  /** Keeps up with the VM. */
  least = 0,
  fast = 1,
  /** For the boot image, which is packed once. */
  thorough = 6,
}

/** A larger window finds little more in streams, and makes the encoder allocate and clear megabytes for each. */
const SMALL_WINDOW_BITS = 16;
const LARGE_WINDOW_BITS = 22;
/** Below this, starting an encoder costs more than it saves. */
const MIN_COMPRESSED_SIZE = 256;
/** Bounds what a hostile row can make a reader allocate. */
export const MAX_ROW_SIZE = 1 << 30;
const CHECKSUM_SIZE = 8;
/** Node gives a codec's result in pieces, and we can free only the last. What is unused of one is never touched. */
const PIECE_SIZE = 1 << 22;

export function encode(value: unknown): Buffer {
  // msgpackr returns a view of a buffer that it goes on using.
  return Buffer.from(packr.pack(value));
}

export function decode(bytes: Uint8Array): unknown {
  return packr.unpack(bytes);
}

export function checksumOf(table: Table, id: number, data: Uint8Array): Buffer {
  return createHash('sha256').update(`${table}/${id}/`).update(data).digest().subarray(0, CHECKSUM_SIZE);
}

/** The result has a buffer of its own. */
export function compress(bytes: Uint8Array, effort = Effort.fast): Uint8Array {
  const plain = (): Uint8Array => joinUnpooled(Uint8Array.of(Codec.plain), bytes);
  if (bytes.length < MIN_COMPRESSED_SIZE) return plain();
  const mostBits = effort === Effort.least ? SMALL_WINDOW_BITS : LARGE_WINDOW_BITS;
  const window = Math.min(Math.max(32 - Math.clz32(bytes.length), constants.BROTLI_MIN_WINDOW_BITS), mostBits);
  const params = { [constants.BROTLI_PARAM_QUALITY]: effort, [constants.BROTLI_PARAM_LGWIN]: window };
  const compressed = brotliCompressSync(bytes, { params, chunkSize: Math.min(bytes.length, PIECE_SIZE) });
  const data = compressed.length < bytes.length ? joinUnpooled(Uint8Array.of(Codec.brotli), compressed) : plain();
  free(compressed);
  return data;
}

export function rowOf(table: Table, id: number, data: Uint8Array): Row {
  // A checksum would vouch for it, and the loss would show only when the trace is read.
  if (data.length === 0) throw new Error(`Row ${id} of ${table} was freed before it was stored`);
  return { table, id, checksum: checksumOf(table, id, data), data };
}

export function valueRow(table: Table, id: number, value: unknown, effort?: Effort): Row {
  return rowOf(table, id, compress(encode(value), effort));
}

/** Throws a plain Error that says what is wrong with the row. */
export function bytesOf({ table, id, checksum, data }: Row, maxSize = MAX_ROW_SIZE): Uint8Array {
  if (!(data instanceof Uint8Array && checksum instanceof Uint8Array)) throw new Error('it is not a blob');
  if (!checksumOf(table, id, data).equals(checksum)) throw new Error('its checksum does not match');
  if (data[0] === Codec.plain) return data.subarray(1);
  if (data[0] !== Codec.brotli) throw new Error(`its codec ${data[0]} is unknown`);
  const chunkSize = Math.min(maxSize + 1, table === 'streams' ? PIECE_SIZE : 1 << 16);
  return brotliDecompressSync(data.subarray(1), { maxOutputLength: maxSize, chunkSize });
}
