// Made-up runs, for testing the file without a VM.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { GUEST_BASE, PAGE_SHIFT, PAGE_SIZE } from '../../src/layout/address-space.js';
import { packBase } from '../../src/trace/base.js';
import type { Chunk, LoadedClass, Outcome, Pages, RunSpec } from '../../src/trace/model.js';
import type { TraceReader } from '../../src/trace/reader.js';
import type { StoreStatus } from '../../src/trace/store.js';
import { TraceWriter, type WriterOptions, type WrittenTrace } from '../../src/trace/writer.js';
import { tempFolder } from '../support/folders.js';

export const STEPS = 1000;
export const FIRST_PAGE = GUEST_BASE >> PAGE_SHIFT;
export const PAGES = 12;

export const SPEC: RunSpec = {
  name: 'Sample',
  mainClass: 'Sample',
  classPath: ['.'],
  args: ['é'],
  properties: { a: 'b' },
  platform: {},
  assertions: false,
  verify: true,
  maxHeap: 1 << 28,
  maxStack: 1 << 20,
  seed: 0,
  clock: 'virtual',
  branches: [],
};

/** Bytes that do not compress. */
export function noise(seed: unknown, length: number): Buffer {
  return createHash('shake128', { outputLength: length }).update(String(seed)).digest();
}

function sampleClass(id: number): LoadedClass {
  const isArray = id % 5 === 0;
  const layout = {
    id,
    name: isArray ? `[La/Ç${id};` : `a/Ç${id}`,
    kind: isArray ? 'array' : 'class',
    origin: 'own',
    hidden: id % 2 === 0,
    step: id * 2 ** 32,
    record: 0x7ff00000 - id,
    loader: 0,
    superclass: 1,
    interfaces: [2, 3].slice(id % 3),
    component: 0,
    firstMethod: id * 10,
    methodCount: 10,
    fieldOffsets: [8, 0x7fe00000],
    fieldsEnd: 12,
  } as const;
  return isArray ? { layout } : { layout, bytes: noise(id, 300) };
}

/** Keyframes change the pages in turn, and zero one now and then. The last two pages never change. */
function samplePages(index: number, offsets: number[]): Pages {
  return new Map(
    offsets.map((offset) => {
      const page = Buffer.alloc(PAGE_SIZE);
      if ((index + offset) % 7) noise([index, offset], 200).copy(page, offset);
      return [FIRST_PAGE + offset, page];
    }),
  );
}

export const BOOT = { pages: samplePages(-1, [0, 2, 3, PAGES - 2]), classes: [1, 2, 3].map(sampleClass) };

export function sampleChunk(index: number, pathSize = 400): Chunk {
  const end = index * STEPS;
  const start = Math.max(end - STEPS, 0);
  const from = { method: 1, pc: 2, depth: 3 };
  const throws = index % 4 === 1 ? [{ step: start, thread: 1, classId: 2, objectId: 2 ** 33, address: 64, from }] : [];
  const threads = index % 5 ? [] : [{ kind: 'start', step: end, thread: index + 1, name: 't', system: false } as const];
  const [path, events, effects] = [
    noise(index, index && pathSize),
    Buffer.alloc(index && 4000, index),
    Buffer.alloc(0),
  ];
  return {
    start,
    end,
    streams: { path, events, effects },
    summary: { methods: [index], pages: [FIRST_PAGE], switches: [start, 1], threads, throwCount: throws.length },
    throws,
    classes: index % 2 ? [] : [sampleClass(4 + index / 2)],
    inputs: index % 3 ? [] : [{ call: 'read', result: [noise(index, 5), 2n ** 62n, null, { size: index }] }],
    output: index % 2 ? [{ step: end, thread: 1, fd: 1, bytes: Buffer.from(`chunk ${index}\n`) }] : [],
    keyframe: index % 3 ? undefined : samplePages(index, [...new Set([0, index % (PAGES - 2)])]),
  };
}

export function exited(lastChunk: number): Outcome {
  return { reason: 'exit', steps: lastChunk * STEPS, exitCode: 3, uncaught: [] };
}

export function sampleWriter(options: Partial<WriterOptions> = {}): TraceWriter {
  const writer = new TraceWriter({ path: options.path ?? join(tempFolder(), 'a.trace'), spec: SPEC, ...options });
  writer.begin(packBase(BOOT.pages, BOOT.classes));
  return writer;
}

export async function writeSample(
  lastChunk: number,
  options?: Partial<WriterOptions>,
  chunkOf: (index: number) => Chunk = sampleChunk,
): Promise<WrittenTrace> {
  let latest: StoreStatus | undefined;
  const writer = sampleWriter({
    ...options,
    onStatus: (status) => {
      latest = status;
      options?.onStatus?.(status);
    },
  });
  for (let index = 0; index <= lastChunk; index++) {
    await writer.write(chunkOf(index));
    // A long sample waits for the worker to take over.
    while (index === 20 && latest!.head.lastChunk < index && !latest!.refusal) await setTimeout(10);
  }
  return (await writer.finish(exited(lastChunk)))!;
}

export function hashOf(bytes: Uint8Array): string {
  return createHash('sha1').update(bytes).digest('hex');
}

export function hashOfFile(path: string): string {
  return hashOf(readFileSync(path));
}

function memoryAt(keyframe: number): string[] {
  const memory = Buffer.alloc(PAGES * PAGE_SIZE);
  const changes = Array.from({ length: keyframe + 1 }, (_, index) => sampleChunk(index, 0).keyframe ?? []).flat();
  for (const pages of [BOOT.pages, ...changes]) {
    for (const [number, page] of pages) memory.set(page, (number - FIRST_PAGE) * PAGE_SIZE);
  }
  return Array.from({ length: PAGES }, (_, page) => hashOf(memory.subarray(page * PAGE_SIZE, (page + 1) * PAGE_SIZE)));
}

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** All that a reader offers. */
export function contentOf(reader: TraceReader) {
  const zeros = new Uint8Array(PAGE_SIZE);
  return {
    chunks: range(reader.firstChunk, reader.lastChunk).map((index) => ({
      span: [reader.chunk(index).start, reader.chunk(index).end],
      streams: Object.values(reader.streams(index)).map(hashOf),
      summary: reader.summary(index),
      throws: reader.throws(index),
      output: reader.output(index),
      memory: range(0, PAGES - 1).map((page) =>
        hashOf(reader.page(reader.keyframeBefore(index), FIRST_PAGE + page) ?? zeros),
      ),
    })),
    classes: reader.layouts().map((layout) => ({ layout, bytes: reader.classBytes(layout.id) })),
    inputs: [...reader.inputRows()].flat(),
    threads: reader.threadEvents(),
  };
}

/** What `contentOf` should give for a sample. */
export function expectedContent(firstChunk: number, lastChunk: number, pathSize?: number) {
  const chunks = range(0, lastChunk).map((index) => sampleChunk(index, pathSize));
  return {
    chunks: chunks.slice(firstChunk).map(({ start, end, streams, summary, throws, output }) => ({
      span: [start, end],
      streams: Object.values(streams).map(hashOf),
      summary,
      throws,
      output,
      memory: memoryAt(start / STEPS),
    })),
    classes: [...BOOT.classes, ...chunks.flatMap(({ classes }) => classes)],
    inputs: chunks.flatMap(({ inputs }) => inputs),
    threads: chunks.flatMap(({ summary }) => summary.threads),
  };
}
