// A checksum shows that a row is as it was written, not that we wrote it. These check that a decoded value has its type.
import { PAGE_COUNT } from '../layout/address-space.js';
import type { ChunkSummary, Input, Outcome, Output, RunSpec, ThreadEvent, Throw } from './model.js';
import type { ChunkInfo, FileSlice, Head, Header, SourceEntry } from './schema.js';

export type Shape<T> = (value: unknown) => value is T;
type Test = (value: unknown) => boolean;

const anything: Test = () => true;
const integer: Test = Number.isSafeInteger;
export const text = (value: unknown): value is string => typeof value === 'string';
export const flag: Test = (value) => typeof value === 'boolean';
export const count = (value: unknown): value is number => integer(value) && (value as number) >= 0;
export const bytes = (value: unknown): value is Uint8Array => value instanceof Uint8Array;
const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const textMap: Test = (value) => isObject(value) && Object.values(value).every(text);

export function optional(test: Test): Test {
  return (value) => value === undefined || test(value);
}

export function oneOf(...choices: unknown[]): Test {
  return (value) => choices.includes(value);
}

export function list<T>(item: Shape<T> | Test): Shape<T[]> {
  return (value): value is T[] => Array.isArray(value) && value.every(item);
}

export function record<T>(fields: Record<keyof T, Test>): Shape<T> {
  const tests = Object.entries<Test>(fields);
  return (value): value is T => isObject(value) && tests.every(([name, test]) => test(value[name]));
}

export const counts = list(count);
export const texts = list(text);

const store: Test = (value) => isObject(value) && count(value.address) && (text(value.text) || counts(value.bytes));

const spec = record<RunSpec>({
  name: text,
  mainClass: text,
  jar: optional(text),
  classPath: texts,
  args: texts,
  method: optional(text),
  properties: textMap,
  platform: textMap,
  jdk: optional(record({ home: text, version: text, identity: text })),
  assertions: flag,
  assertionRules: optional(texts),
  enablePreview: optional(flag),
  addOpens: optional(texts),
  addExports: optional(texts),
  verify: flag,
  maxHeap: count,
  maxStack: count,
  seed: integer,
  clock: text,
  branches: list(record({ step: count, seed: optional(integer), stores: list(store) })),
  chunkSteps: optional(count),
});

const outcome = record<Outcome>({
  reason: text,
  steps: count,
  exitCode: optional(integer),
  message: optional(text),
  uncaught: list(record({ step: integer, thread: count, exception: text })),
});

export const HEADER = record<Header>({ spec, vmBuild: text, recordedAt: text });

export const HEAD = record<Head>({
  origin: count,
  lastChunk: count,
  firstStep: count,
  steps: count,
  digest: text,
  inputsDigest: text,
  rows: record({ classes: count, threads: count, inputs: count, sources: count, files: count }),
  outcome: optional(outcome),
});

export const CHUNK_INFO = record<ChunkInfo>({
  index: count,
  start: count,
  end: count,
  keyframe: count,
  throwCount: count,
  outputCount: count,
  digest: text,
});

export const THREAD_EVENTS = list(
  record<ThreadEvent>({ kind: oneOf('start', 'end'), step: count, thread: count, name: text, system: flag }),
);

export const SUMMARY = record<ChunkSummary>({
  methods: counts,
  pages: list((page) => count(page) && page < PAGE_COUNT),
  switches: counts,
  threads: THREAD_EVENTS,
  throwCount: count,
});

const location = record({ method: count, pc: count, depth: count });

export const THROWS = list(
  record<Throw>({
    step: count,
    thread: count,
    classId: count,
    objectId: count,
    address: count,
    from: location,
    handler: optional(location),
  }),
);

export const OUTPUT = list(record<Output>({ step: count, thread: count, fd: oneOf(1, 2), bytes }));
export const INPUTS = list(record<Input>({ call: text, result: anything }));

const slice = (value: unknown): value is FileSlice => counts(value) && value.length === 3;

export const SOURCES = list(record<SourceEntry>({ name: text, path: text, file: slice }));
