// pako's port of zlib, which gives zlib's very bytes and counts. Node's own is Chromium's fork, and cannot be driven
// call by call. Each part is loaded when a program first needs it.
import { createRequire } from 'node:module';

export const Z = { noFlush: 0, syncFlush: 2, finish: 4, block: 5, ok: 0, streamEnd: 1, needDict: 2, bufError: -5 };
export const WINDOW_BITS = 15;

export interface ZStream {
  input: Uint8Array;
  next_in: number;
  avail_in: number;
  output: Uint8Array;
  next_out: number;
  avail_out: number;
  adler: number;
  msg: string;
  state: Record<string, number>;
}

type Checksum = (value: number, bytes: Uint8Array, length: number, offset: number) => number;

interface Parts {
  zstream: new () => ZStream;
  crc32: Checksum;
  adler32: Checksum;
  inflate: {
    inflateInit2(stream: ZStream, windowBits: number): number;
    inflate(stream: ZStream, flush: number): number;
    inflateSetDictionary(stream: ZStream, dictionary: Uint8Array): number;
  };
  deflate: {
    deflateInit2(stream: ZStream, ...parameters: (number | boolean)[]): number;
    deflate(stream: ZStream, flush: number): number;
    deflateReset(stream: ZStream): number;
    deflateSetDictionary(stream: ZStream, dictionary: Uint8Array): number;
  };
}

const loaded: Partial<Parts> = {};

export function zlib<K extends keyof Parts>(part: K): Parts[K] {
  return (loaded[part] ??= createRequire(import.meta.url)(`pako/lib/zlib/${part}.js`)) as Parts[K];
}

/** What one call of `inflate` or `deflate` did. */
export interface Progress {
  readonly read: number;
  readonly written: number;
  readonly isFinished: boolean;
  /** An inflater needs a dictionary; or a deflater has yet to take its new parameters. */
  readonly needsMore?: boolean;
  readonly error?: string;
}

/** Has `action` work on the buffers, and gives its status with the counts. */
export function drive(
  stream: ZStream,
  input: Uint8Array,
  output: Uint8Array,
  action: () => number,
): Progress & { status: number } {
  Object.assign(stream, { input, next_in: 0, avail_in: input.length, output, next_out: 0, avail_out: output.length });
  const status = action();
  const [read, written] = [input.length - stream.avail_in, output.length - stream.avail_out];
  return { status, read, written, isFinished: status === Z.streamEnd };
}
