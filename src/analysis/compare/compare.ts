// Runs many candidates on many inputs, groups them by what they do, and says where each group leaves the reference.
import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { isSpecPath } from '../../classfile/spec.js';
import { scratchFolder } from '../../recorder/class-folder.js';
import { UserError } from '../../support/errors.js';
import type { Level } from '../diff/probes.js';
import { type Behaviour, behaviourKey, type Parting } from './behaviour.js';
import { defaultMethod, isHelper, listCandidates, type Settings } from './candidates.js';
import { type Input, readInputs } from './inputs.js';
import { Pool, TimedOut } from './pool.js';

/** The JDK takes tens of millions of steps to set up some of its parts, such as locales. */
export const DEFAULT_MAX_STEPS = { specs: 10_000_000, classes: 200_000_000 };
export const DEFAULT_TIMEOUT = 60;
/** Less than a program gets, as every core has a heap. */
const DEFAULT_HEAP = 1 << 28;

export interface CompareOptions extends Settings {
  /** Specs, classes, sources and folders of them. */
  readonly candidates: readonly string[];
  /** The input file. Without one, each candidate runs once, with no arguments. */
  readonly inputs?: string;
  /** The reference. The default is the first candidate that runs. */
  readonly against?: string;
  readonly maxSteps?: number;
  /** In seconds, for each run. */
  readonly timeout?: number;
  readonly by?: Level;
  readonly jobs?: number;
  /** Only every `count`th candidate, from the `index`th, counting from 1. */
  readonly shard?: { readonly index: number; readonly count: number };
  /** A folder for the trace of each candidate on the first input that it gets wrong; with `keepAll`, on every input. */
  readonly keep?: string;
  readonly keepAll?: boolean;
  /** For how many groups, the largest, to find the divergence. */
  readonly explained?: number;
  readonly onProgress?: (done: number, count: number) => void;
}

export interface Candidate {
  readonly name: string;
  status: 'same' | 'different' | 'invalid' | 'timeout';
  /** Why it is invalid, or timed out. */
  readonly error?: string;
  group?: number;
  /** By input. */
  readonly runs: readonly Behaviour[];
  /** By the number of the input. */
  traces?: Record<number, string>;
}

export interface Group {
  /** From 1, the reference's; then by size. */
  readonly id: number;
  /** Equal for the same behaviour on the same inputs, also in another shard. */
  readonly hash: string;
  readonly members: string[];
  /** The inputs on which it acts as the reference does. */
  readonly agrees: number;
  /** Of its first member, on the first input on which it does not. Inputs count from 0. */
  first: { readonly input: number; divergence: Parting | null } | null;
}

export interface Comparison {
  readonly same: boolean;
  readonly reference: Candidate;
  readonly inputs: readonly string[];
  readonly groups: readonly Group[];
  readonly candidates: readonly Candidate[];
}

const NO_ARGUMENTS: Input = { text: '', where: 'Without --inputs', forms: [[]] };

async function plan(options: CompareOptions): Promise<{ names: string[]; settings: Settings }> {
  const { against, classPath, jdk, maxHeap = DEFAULT_HEAP } = options;
  const listed = listCandidates(options.candidates, options.inputs);
  if (against !== undefined && listCandidates([against], undefined)[0].isFound) {
    throw new UserError(`--against takes one spec or class, and ${against} is a folder.`);
  }
  const paths = [...(against === undefined ? [] : [against]), ...listed.map(({ path }) => path)];
  const settings = { classPath, jdk, maxHeap };
  if (paths.every(isSpecPath)) return { names: listed.map(({ path }) => path), settings };
  const method = options.method ?? (await defaultMethod(paths, settings));
  const names = listed.filter((each) => !isHelper(each, method)).map(({ path }) => path);
  if (names.length === 0) throw new UserError(`No class in ${options.candidates.join(', ')} has a method ${method}.`);
  return { names, settings: { ...settings, method: method === 'main' ? undefined : method } };
}

class Batch {
  private readonly started = new Map<string, Promise<Candidate>>();

  /** Each candidate's inputs are run in `parts` jobs. */
  constructor(
    private readonly pool: Pool,
    private readonly inputCount: number,
    private readonly parts: number,
  ) {}

  run(name: string): Promise<Candidate> {
    const key = resolve(name);
    if (!this.started.has(key)) this.started.set(key, this.start(name));
    return this.started.get(key)!;
  }

  /** The same in every shard. */
  async firstValid(names: readonly string[]): Promise<Candidate> {
    for (const name of names) {
      const candidate = await this.run(name);
      if (candidate.error === undefined) return candidate;
    }
    const { name, error = '' } = await this.run(names[0]);
    const subject = names.length > 1 ? 'No candidate can be run. The first is' : 'Cannot run the reference';
    throw new UserError(`${subject} ${error.startsWith(name) ? error : `${name}: ${error}`}`);
  }

  private async start(name: string): Promise<Candidate> {
    const { inputCount, parts, pool } = this;
    const border = (part: number): number => Math.floor((part * inputCount) / parts);
    const jobs = Array.from({ length: parts }, (_, part) => pool.do('run', name, border(part), border(part + 1)));
    const runs: Behaviour[] = [];
    for (const job of await Promise.allSettled(jobs)) {
      if (job.status === 'fulfilled') runs.push(...job.value);
      else {
        const error = job.reason as UserError;
        return { name, status: error instanceof TimedOut ? 'timeout' : 'invalid', error: error.message, runs: [] };
      }
    }
    return { name, status: 'same', runs };
  }
}

/** Sets each candidate's status and group. */
function group(reference: Candidate, candidates: readonly Candidate[]): Group[] {
  const expected = reference.runs.map(behaviourKey);
  const alike = new Map<string, { keys: string[]; members: Set<Candidate> }>();
  for (const candidate of [reference, ...candidates].filter(({ error }) => error === undefined)) {
    const keys = candidate.runs.map(behaviourKey);
    const whole = keys.join('\n');
    if (!alike.get(whole)?.members.add(candidate)) alike.set(whole, { keys, members: new Set([candidate]) });
  }
  const [own, ...others] = alike;
  others.sort(([, a], [, b]) => b.members.size - a.members.size);
  return [own, ...others].map(([whole, { keys, members }], index): Group => {
    for (const member of members) Object.assign(member, { group: index + 1, status: index > 0 ? 'different' : 'same' });
    const input = keys.findIndex((key, at) => key !== expected[at]);
    return {
      id: index + 1,
      hash: createHash('sha256').update(whole).digest('hex').slice(0, 16),
      members: [...members].map(({ name }) => name),
      agrees: keys.filter((key, at) => key === expected[at]).length,
      first: input < 0 ? null : { input, divergence: null },
    };
  });
}

async function keepTraces(pool: Pool, comparison: Comparison, folder: string, keepAll = false): Promise<void> {
  const { candidates, groups, inputs, reference } = comparison;
  const taken = new Set<string>();
  const firstInputOf = ({ group = 1 }: Candidate): number => groups[group - 1].first?.input ?? 0;
  const valid = [...new Set([reference, ...candidates])].filter(({ error }) => error === undefined);
  const keep = async (candidate: Candidate): Promise<void> => {
    const stem = candidate.name
      .replace(/\.(json|class|java|jar)$/i, '')
      .replace(/^[./\\]+/, '')
      .replace(/[\\/:]/g, '_')
      .slice(-150);
    let name = stem;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${stem}~${number}`;
    taken.add(name.toLowerCase());
    const wanted = keepAll
      ? [...inputs.keys()]
      : [...new Set((candidate === reference ? valid : [candidate]).map(firstInputOf))];
    const record = async (input: number): Promise<[number, string]> => [
      input,
      await pool.do('record', candidate.name, input, join(folder, `${name}-${input}.trace`)),
    ];
    candidate.traces = Object.fromEntries(await Promise.all(wanted.map(record)));
  };
  await Promise.all(valid.map(keep));
}

export async function compare(options: CompareOptions): Promise<Comparison> {
  const { against, shard, by = 'insn', jobs = availableParallelism() } = options;
  const inputs = options.inputs === undefined ? [NO_ARGUMENTS] : readInputs(options.inputs);
  const { names, settings } = await plan(options);
  const hasClasses = !(against === undefined ? names : [against, ...names]).every(isSpecPath);
  const { maxSteps = DEFAULT_MAX_STEPS[hasClasses ? 'classes' : 'specs'] } = options;
  const chosen = names.filter((_, index) => !shard || index % shard.count === shard.index - 1);
  const scratch = mkdtempSync(join(scratchFolder(), 'compare-'));
  const pool = new Pool({ settings, inputs, maxSteps, by, scratch }, jobs, options.timeout ?? DEFAULT_TIMEOUT);
  try {
    const batch = new Batch(pool, inputs.length, Math.min(Math.ceil(jobs / (chosen.length || 1)), inputs.length));
    let done = 0;
    const run = (name: string): Promise<Candidate> =>
      batch.run(name).finally(() => options.onProgress?.(++done, chosen.length));
    const [reference, candidates] = await Promise.all([
      batch.firstValid(against === undefined ? names : [against]),
      Promise.all(chosen.map(run)),
    ]);

    const groups = group(reference, candidates);
    const explain = async ({ first, members }: Group): Promise<void> => {
      // The group stands even if its traces cannot be made.
      if (first) first.divergence = await pool.do('explain', members[0], reference.name, first.input).catch(() => null);
    };
    await Promise.all(groups.slice(0, options.explained).map(explain));
    const same = candidates.every(({ status }) => status === 'same');
    const comparison = { same, reference, inputs: inputs.map(({ text }) => text), groups, candidates };
    if (options.keep !== undefined) await keepTraces(pool, comparison, options.keep, options.keepAll);
    return comparison;
  } finally {
    await pool.close();
    rmSync(scratch, { recursive: true, force: true });
  }
}
