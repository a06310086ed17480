// A trace's digest is a chain of SHA-256 hashes, a link for each chunk. It covers what determines the states of a run:
// how it started, the bytes of its classes and the VM's decisions; and what it printed. It leaves out what may differ
// between two recordings of one execution: keyframes and summaries, which also hold dead memory; the time; where the
// files were; and the inputs, which count as far as their effects do. Those have a chain of their own, for `verify`.
import { createHash } from 'node:crypto';
import { hashOf, type Bulk } from './bulk.js';
import type { Chunk, Input, LoadedClass, RunSpec } from './model.js';
import { encode } from './rows.js';
import { STREAMS } from './schema.js';

function link(previous: string, facts: unknown, parts: readonly Uint8Array[]): string {
  const hash = createHash('sha256').update(JSON.stringify([previous, facts, parts.map((part) => part.length)]));
  for (const part of parts) hash.update(part);
  return hash.digest('hex');
}

export function classesDigest(classes: readonly LoadedClass[]): string {
  return link(
    '',
    classes.map(({ layout }) => layout.name),
    classes.flatMap(({ bytes }) => bytes ?? []),
  );
}

/** Before the launch. `base` is the `classesDigest` of the boot image. */
export function startDigest(spec: RunSpec, base: string): string {
  const properties = Object.entries(spec.properties).sort(([a], [b]) => (a < b ? -1 : 1));
  return link(base, [spec.jdk?.identity, spec.mainClass, spec.method, spec.args, properties, spec.assertions], []);
}

export function nextDigest(previous: string, { end, classes, streams, output }: Chunk<Bulk>): string {
  const hashes = STREAMS.map((name) => hashOf(streams[name]));
  const facts = [end, classesDigest(classes), hashes, output.map(({ step, fd }) => [step, fd])];
  return link(
    previous,
    facts,
    output.map(({ bytes }) => bytes),
  );
}

/** Starts from the empty string, with a link for each row of inputs. */
export function nextInputsDigest(previous: string, inputs: readonly Input[]): string {
  return link(previous, null, [encode(inputs)]);
}
