import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Chunk } from '../../src/trace/model.js';
import { nextDigest } from '../../src/trace/digest.js';
import { TraceReader } from '../../src/trace/reader.js';
import { tempFolder } from '../support/folders.js';
import * as sample from './samples.js';
import { contentOf, exited, expectedContent, sampleChunk, sampleWriter, SPEC, STEPS, writeSample } from './samples.js';

const open = ({ path }: { path: string }): TraceReader => TraceReader.open(path);

describe('a trace file', () => {
  it.each([0, 1, 10, 60])('gives back a run of %i chunks, inline or through the worker', async (last) => {
    const written = await writeSample(last);
    const before = sample.hashOfFile(written.path);
    const reader = open(written);
    expect(reader).toMatchObject({
      spec: SPEC,
      outcome: exited(last),
      complete: true,
      firstStep: 0,
      steps: last * STEPS,
    });
    expect(contentOf(reader)).toEqual(expectedContent(1, last));
    expect(readdirSync(dirname(written.path))).toEqual(['a.trace']);
    expect(statSync(written.path).size).toBe(written.size);
    expect(sample.hashOfFile(written.path)).toBe(before);
  });

  it('gives back streams that are too long to share with the worker', async () => {
    const sizeOf = (index: number): number => (index === 30 ? 7 << 20 : 400);
    const reader = open(await writeSample(31, {}, (index) => sampleChunk(index, sizeOf(index))));
    const chunks = Array.from({ length: 32 }, (_, index) => sampleChunk(index, sizeOf(index)));
    expect(sample.hashOf(reader.streams(30).path)).toBe(sample.hashOf(chunks[30].streams.path));
    expect(contentOf(reader).chunks.at(-1)).toEqual(expectedContent(31, 31).chunks[0]);
    expect(reader.digest).toBe(chunks.slice(1).reduce(nextDigest, reader.chunk(0).digest));
  });

  it('finds the chunk of a position, and the pages that differ', async () => {
    const reader = open(await writeSample(10));
    expect([0, 999, 1000, 9999, 10000].map((position) => reader.chunkAt(position).index)).toEqual([1, 1, 2, 10, 10]);
    expect([1, 3, 4, 10].map((index) => reader.keyframeBefore(index))).toEqual([0, 0, 3, 9]);
    const relative = (pages: number[]): number[] => pages.map((page) => page - sample.FIRST_PAGE).sort((a, b) => a - b);
    expect(relative(reader.pageNumbers(0))).toEqual([2, 3, 10]);
    expect(relative(reader.changedPages(0, 6))).toEqual([0, 3, 6]);
    expect(relative(reader.changedPages(9, 6))).toEqual([0, 9]);
  });

  it('holds sources', async () => {
    const source = { name: 'a/Ü.java', path: '/src/a/Ü.java', text: 'class Ü {}\n' };
    const reader = open(await writeSample(3, { sources: ({ end }) => (end === 2 * STEPS ? [source] : []) }));
    expect(reader.sourceNames()).toEqual([source.name]);
    expect(reader.source(source.name)).toEqual(source);
    expect(reader.source('B.java')).toBeUndefined();
  });
});

describe('the digest', () => {
  const digestWith = async (change: Partial<Chunk>, spec = SPEC): Promise<string> =>
    (await writeSample(3, { spec }, (index) => ({ ...sampleChunk(index), ...(index === 2 && change) }))).head.digest;
  const { streams, classes, summary } = sampleChunk(2);

  it('ignores what two recordings of one execution may differ in', async () => {
    const noise = { keyframe: sampleChunk(6).keyframe, summary: { ...summary, pages: [] } };
    expect(await digestWith(noise, { ...SPEC, name: 'other', seed: 5 })).toBe(await digestWith({}));
  });

  it('covers decisions, classes, output and arguments', async () => {
    const digests = await Promise.all([
      digestWith({}),
      digestWith({ streams: { ...streams, path: streams.events, events: streams.path } }),
      digestWith({ streams: { ...streams, effects: Uint8Array.of(0) } }),
      digestWith({ classes: [{ ...classes[0], bytes: Uint8Array.of(1) }] }),
      digestWith({ output: sampleChunk(1).output }),
      digestWith({}, { ...SPEC, args: [] }),
      digestWith({}, { ...SPEC, properties: {} }),
    ]);
    expect(new Set(digests).size).toBe(digests.length);
  });
});

describe('a window', () => {
  const last = (steps: number) => ({ keepFrom: ({ end }: Chunk) => end - steps });

  it('keeps true step numbers, and the pages, classes and inputs of what it drops', async () => {
    const reader = open(await writeSample(40, last(5500)));
    expect(reader).toMatchObject({ firstStep: 34500, steps: 40000, firstChunk: 34, lastChunk: 40 });
    expect(contentOf(reader)).toEqual(expectedContent(34, 40));
    expect(reader.digest).toBe((await writeSample(40)).head.digest);
  });

  it('stops the file growing', async () => {
    const sizeOf = async (chunks: number): Promise<number> =>
      (await writeSample(chunks, last(5 * STEPS), (index) => sampleChunk(index, 100_000))).size;
    expect(await sizeOf(400)).toBeLessThan(1.2 * (await sizeOf(40)));
  });

  it('tells a reader that the recording has moved on', async () => {
    const path = join(tempFolder(), 'a.trace');
    const writer = sampleWriter({ path, ...last(STEPS) });
    for (let index = 0; index <= 2; index++) await writer.write(sampleChunk(index));
    const reader = open({ path });
    for (let index = 3; index <= 8; index++) await writer.write(sampleChunk(index));
    await writer.finish(exited(8));
    expect(() => reader.streams(2)).toThrow(/has dropped these steps/);
  });
});

describe('while a trace is written', () => {
  it('it reads as incomplete, up to its last chunk', async () => {
    const path = join(tempFolder(), 'a.trace');
    const writer = sampleWriter({ path });
    const readers: TraceReader[] = [];
    for (let index = 0; index <= 40; index++) {
      await writer.write(sampleChunk(index));
      readers.push(open({ path }));
    }
    await writer.finish(exited(40));
    expect(readers[2]).toMatchObject({ complete: false, outcome: undefined, steps: 2 * STEPS });
    for (const reader of [readers[0], readers[2], readers[40]]) {
      expect(contentOf(reader)).toEqual(expectedContent(1, reader.lastChunk));
    }
  });

  it('a second recording takes another name, and a reader of the old trace goes on', async () => {
    const old = await writeSample(7);
    const reader = open(old);
    const writers = [sampleWriter(old), sampleWriter(old)];
    for (let index = 0; index <= 4; index++) for (const writer of writers) await writer.write(sampleChunk(index));
    for (const writer of writers)
      expect(contentOf(open((await writer.finish(exited(4)))!))).toEqual(expectedContent(1, 4));
    expect(readdirSync(dirname(old.path)).sort()).toEqual(['a-2.trace', 'a.trace']);
    expect(contentOf(reader)).toEqual(expectedContent(1, 7));
  });

  it('the trace it replaces stays until the new one is as long', async () => {
    const old = await writeSample(7);
    const options = { path: old.path, replaceAt: 7 * STEPS };
    expect(await writeSample(6, options)).toMatchObject({ published: false });
    await expect(writeSample(9, { path: old.path, maxSize: 1000 })).rejects.toThrow(/--max-size/);
    expect(open(old).steps).toBe(7 * STEPS);
  });

  it.each([1, 6])('a limit of %i MB stops it at a whole chunk', async (megabytes) => {
    const written = await writeSample(80, { maxSize: megabytes * 1e6 }, (index) => sampleChunk(index, 100_000));
    const reader = open(written);
    expect(statSync(written.path).size).toBeLessThanOrEqual(megabytes * 1e6);
    expect(reader.lastChunk).toBeGreaterThan(megabytes * 6);
    expect(reader).toMatchObject({ complete: false, outcome: { reason: 'size-limit', steps: reader.steps } });
    expect(contentOf(reader)).toEqual(expectedContent(1, reader.lastChunk, 100_000));
  });
});
