// Compression and checksums are pure, so nothing here is an input: a run from the log does the work again.
import * as nodeZlib from 'node:zlib';
import type { Ref } from '../../../layout/memory.js';
import { JavaError } from '../../task.js';
import type { Vm } from '../../vm.js';
import { nativeBytes } from '../jdk-internal/unsafe.js';
import { type Native, type Natives, withZeroSuffix } from '../native.js';
import { Deflater } from './deflater.js';
import { Inflater } from './inflater.js';
import { type Progress, zlib } from './zlib.js';

/** By the number that Java takes for the address of a `z_stream`. */
class ZipStreams {
  private readonly open = new Map<bigint, Inflater | Deflater>();
  private last = 0n;

  add(stream: Inflater | Deflater | undefined): bigint {
    if (!stream) throw new JavaError('IllegalArgumentException');
    this.open.set(++this.last, stream);
    return this.last;
  }

  get<T extends Inflater | Deflater>(handle: bigint): T {
    const stream = this.open.get(handle);
    if (!stream) throw new JavaError('InternalError', 'The state of a zip stream is not part of a recording');
    return stream as T;
  }

  remove(handle: bigint): void {
    this.open.delete(handle);
  }
}

const streams = (vm: Vm): ZipStreams => vm.service(ZipStreams);

/** How far below the native the class loader's reading of a jar entry is: under `inflate` and a stream or two. */
const LOADER_DEPTH = 5;

function isLoadingClass(vm: Vm): boolean {
  let depth = 0;
  for (const { method } of vm.scheduler.current.frames()) {
    if (method.owner.name === 'jdk/internal/loader/Resource') return true;
    if (++depth === LOADER_DEPTH || method.owner.loader !== 0) break;
  }
  return false;
}

function inflate(vm: Vm, handle: bigint, input: Uint8Array, output: Uint8Array): Progress {
  const inflater = streams(vm).get<Inflater>(handle);
  return inflater.inflate(input, output, () => isLoadingClass(vm));
}

/** The lowest bit of `parameters` asks for a change to the strategy in the next two, and the level in the rest. */
function deflate(vm: Vm, handle: bigint, input: Uint8Array, output: Uint8Array, rest: number[]): Progress {
  const [flush, parameters] = rest;
  const deflater = streams(vm).get<Deflater>(handle);
  return parameters & 1
    ? deflater.setParameters(input, output, parameters >> 3, (parameters >> 1) & 3)
    : deflater.deflate(input, output, flush);
}

/** Takes a buffer off the front of the arguments: an array, offset and length; or an address and length. */
const BUFFERS: Record<string, (vm: Vm, args: (number | bigint)[]) => Uint8Array> = {
  Bytes: (vm, args) => vm.heap.bytes(Number(args.shift()), Number(args.shift()), Number(args.shift())),
  Buffer: (vm, args) => nativeBytes(vm, BigInt(args.shift() ?? 0), Number(args.shift())),
};

/** The four natives from `verb`BytesBytes to `verb`BufferBuffer, and those that both directions have. */
function streamNatives(verb: string, work: typeof deflate): Record<string, Native> {
  const setDictionary = (vm: Vm, handle: bigint, dictionary: Uint8Array): void => {
    if (!streams(vm).get(handle).setDictionary(dictionary)) throw new JavaError('IllegalArgumentException');
  };
  const natives: Record<string, Native> = {
    getAdler: (vm: Vm, handle: bigint) => streams(vm).get(handle).adler | 0,
    reset: (vm: Vm, handle: bigint) => streams(vm).get(handle).reset(),
    end: (vm: Vm, handle: bigint) => streams(vm).remove(handle),
    setDictionary: (vm: Vm, handle: bigint, ...args: number[]) => setDictionary(vm, handle, BUFFERS.Bytes(vm, args)),
    setDictionaryBuffer: (vm: Vm, handle: bigint, ...args: number[]) =>
      setDictionary(vm, handle, BUFFERS.Buffer(vm, args)),
  };
  for (const [from, takeInput] of Object.entries(BUFFERS)) {
    for (const [to, takeOutput] of Object.entries(BUFFERS)) {
      natives[verb + from + to] = (vm: Vm, self: Ref, handle: bigint, ...args: number[]) => {
        const [input, target] = [takeInput(vm, args), takeOutput(vm, args)];
        // zlib may write past what it reports, and only what is reported may reach guest memory.
        const output = Buffer.allocUnsafe(target.length);
        const progress = work(vm, handle, input, output, args);
        vm.writer.write(target.byteOffset, output.subarray(0, progress.written));
        return report(vm, self, progress);
      };
    }
  }
  return natives;
}

function report(vm: Vm, self: Ref, { read, written, isFinished, needsMore, error }: Progress): bigint {
  if (error !== undefined) {
    vm.heap.setPresent(self, { inputConsumed: read, outputConsumed: written });
    throw new JavaError('java/util/zip/DataFormatException', error);
  }
  const flags = (isFinished ? 1n << 62n : 0n) | (needsMore ? -1n << 63n : 0n);
  return flags | (BigInt(written) << 31n) | BigInt(read);
}

function checksumNatives(update: (value: number, bytes: Uint8Array) => number): Record<string, Native> {
  return withZeroSuffix({
    update: (_vm: Vm, value: number, byte: number) => update(value, Uint8Array.of(byte)) | 0,
    updateBytes: (vm: Vm, value: number, array: Ref, offset: number, length: number) =>
      update(value, vm.heap.bytes(array, offset, length)) | 0,
    updateByteBuffer: (vm: Vm, value: number, address: bigint, offset: number, length: number) =>
      update(value, nativeBytes(vm, address + BigInt(offset), length)) | 0,
  });
}

/** Node has had its own since 20.15. */
function crc32(value: number, bytes: Uint8Array): number {
  if (bytes.length === 0) return value;
  return nodeZlib.crc32?.(bytes, value >>> 0) ?? zlib('crc32')(value, bytes, bytes.length, 0);
}

export const zipNatives: Natives = {
  'java/util/zip/Inflater': {
    ...streamNatives('inflate', inflate),
    init: (vm: Vm, isRaw: number) => streams(vm).add(new Inflater(isRaw !== 0)),
  },
  'java/util/zip/Deflater': {
    ...streamNatives('deflate', deflate),
    init: (vm: Vm, level: number, strategy: number, isRaw: number) =>
      streams(vm).add(Deflater.create(level, strategy, isRaw !== 0)),
  },
  'java/util/zip/CRC32': checksumNatives(crc32),
  'java/util/zip/Adler32': checksumNatives((value, bytes) => zlib('adler32')(value, bytes, bytes.length, 0)),
};
