// Runs candidates for one worker: in the warm VM where that is safe, and otherwise each input in a VM of its own.
import { createHash, randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isSpecPath, loadSpec } from '../../classfile/spec.js';
import { readClass } from '../../classfile/reader.js';
import { bareSpec, type Launch, prepareLaunch } from '../../recorder/launch.js';
import { UserError } from '../../support/errors.js';
import { RecentCache } from '../../support/recent-cache.js';
import type { Outcome } from '../../trace/model.js';
import { type CallResult, isSelfContained, WarmVm } from '../../vm/bare/warm-vm.js';
import { ArgumentMismatch, type MethodCall, type Returned } from '../../vm/method/method-call.js';
import { execute } from '../../vm/run.js';
import type { Level } from '../diff/probes.js';
import type { Behaviour, Parting } from './behaviour.js';
import { classOf, type Settings } from './candidates.js';
import type { Input } from './inputs.js';
import { partingOfTrails, type Trail, trailOf } from './trails.js';

/** The same for all jobs. */
export interface Work {
  readonly settings: Settings;
  readonly inputs: readonly Input[];
  readonly maxSteps: number;
  readonly by: Level;
  /** A folder for traces that are not kept. */
  readonly scratch: string;
}

/** A class that the warm VM can run. */
interface Light {
  readonly bytes: Uint8Array;
  readonly selector: string;
}

/** A candidate is needed again when its group is explained, and a source takes long to compile. */
const KEPT_CLASSES = 4096;
/** Longer output is its start and a hash. */
const SHOWN_OUTPUT = 4096;
/** Trails are compared in ever longer stretches, as most candidates part within a few steps. */
const FIRST_TRAIL = 64;
const TRAIL_GROWTH = 32;

class Printed {
  private readonly hash = createHash('sha256');
  private start = Buffer.alloc(0);
  private size = 0;

  readonly write = (fd: 1 | 2, bytes: Uint8Array): void => {
    if (fd !== 1) return;
    this.hash.update(bytes);
    if (this.size < SHOWN_OUTPUT) this.start = Buffer.concat([this.start, bytes.subarray(0, SHOWN_OUTPUT - this.size)]);
    this.size += bytes.length;
  };

  text(): string | undefined {
    const rest =
      this.size > SHOWN_OUTPUT ? `… ${this.size} bytes in all, hash ${this.hash.digest('hex').slice(0, 16)}` : '';
    return this.size > 0 ? this.start.toString() + rest : undefined;
  }
}

function behaviourOf({ returned, exception, steps }: CallResult): Behaviour {
  if (returned) return { outcome: 'returned', result: returned.result, changed: returned.changed, steps };
  return exception === undefined ? { outcome: 'step-limit', steps } : { outcome: 'threw', exception, steps };
}

function endOf({ reason, exitCode, message, steps, uncaught }: Outcome, returned?: Returned): Behaviour {
  if (reason === 'fault') throw new UserError(`The VM failed; please report it. ${message}`);
  if (uncaught[0]?.exception.startsWith('java.lang.VerifyError')) throw new UserError(uncaught[0].exception);
  if (uncaught.length > 0) return behaviourOf({ exception: uncaught[0].exception, steps: uncaught[0].step + 1 });
  if (returned) return behaviourOf({ returned, steps: returned.step });
  if (reason === 'exit') return { outcome: 'exited', exitCode, steps };
  return { outcome: reason === 'deadlock' ? reason : 'step-limit', steps };
}

/** Tries the readings of an input in turn. */
async function withForms<T>({ forms, where }: Input, action: (args: readonly string[]) => T | Promise<T>): Promise<T> {
  let mismatch: ArgumentMismatch | undefined;
  for (const args of forms) {
    try {
      return await action(args);
    } catch (error) {
      if (!(error instanceof ArgumentMismatch)) throw error;
      mismatch ??= error;
    }
  }
  throw new UserError(`${where}: ${mismatch?.message}`);
}

export class Runner {
  private warm?: WarmVm;
  private readonly lights = new RecentCache<string, Promise<Light | undefined>>(KEPT_CLASSES);
  private readonly launches = new RecentCache<string, Promise<Launch>>(KEPT_CLASSES);
  private readonly referenceTrails = new Map<string, Trail | undefined>();
  private readonly referenceTraces = new Map<number, string>();

  /** `beat` is called before each run. */
  constructor(
    private readonly work: Work,
    private readonly beat: () => void,
  ) {}

  /** On the inputs from `from` up to `to`. */
  async run(candidate: string, from: number, to: number): Promise<Behaviour[]> {
    const { inputs, maxSteps } = this.work;
    const light = await this.lightOf(candidate);
    const warm = light && (await this.load(light));
    const launch = warm ? undefined : await this.launchOf(candidate, false);
    const behaviours: Behaviour[] = [];
    for (const input of inputs.slice(from, to)) {
      this.beat();
      if (warm) behaviours.push(behaviourOf(warm.call(await this.prepare(warm, input), maxSteps)));
      else if (launch) behaviours.push(await withForms(input, (args) => this.runAlone(launch, args)));
    }
    return behaviours;
  }

  /** Where a candidate first acts otherwise than the reference on an input; null if only their results tell. */
  async explain(candidate: string, reference: string, input: number): Promise<Parting | null> {
    for (let length = FIRST_TRAIL; this.work.by === 'insn'; length *= TRAIL_GROWTH) {
      const key = `${input} ${length}`;
      if (!this.referenceTrails.has(key)) this.referenceTrails.set(key, await this.trail(reference, input, length));
      const a = this.referenceTrails.get(key);
      const b = a && (await this.trail(candidate, input, length));
      if (!a || !b) break;
      const parting = partingOfTrails({ a, b });
      if (parting || a.pcs.length < length) return parting;
    }
    return this.diffTraces(candidate, reference, input);
  }

  async record(candidate: string, input: number, out: string): Promise<string> {
    const { recordLaunch } = await import('../../recorder/record.js');
    const launch = await this.launchOf(candidate, (await this.lightOf(candidate)) !== undefined);
    const controls = { out, maxSteps: this.work.maxSteps, stdin: new Uint8Array(), onOutput: (): void => {} };
    this.beat();
    const recording = await withForms(this.work.inputs[input], (args) =>
      recordLaunch({ ...launch, spec: { ...launch.spec, args } }, controls),
    );
    return recording.path;
  }

  private lightOf(candidate: string): Promise<Light | undefined> {
    return this.lights.get(candidate, () => this.readLight(candidate));
  }

  private async readLight(candidate: string): Promise<Light | undefined> {
    const { settings } = this.work;
    if (isSpecPath(candidate)) {
      const { bytes, methodName, descriptor } = loadSpec(candidate);
      const isPlain = !descriptor.includes('L') || isSelfContained(readClass(bytes));
      return isPlain ? { bytes, selector: methodName + descriptor } : undefined;
    }
    const selector = settings.method;
    const file = selector === undefined ? undefined : await classOf(candidate, () => this.launchOf(candidate, false));
    return selector !== undefined && file && isSelfContained(file) ? { bytes: file.bytes, selector } : undefined;
  }

  private launchOf(candidate: string, isLight: boolean): Promise<Launch> {
    const { settings } = this.work;
    const jdk = isLight && !candidate.endsWith('.java') ? 'none' : settings.jdk;
    const method = isSpecPath(candidate) ? undefined : settings.method;
    return this.launches.get(`${jdk} ${candidate}`, () => prepareLaunch({ ...settings, main: candidate, jdk, method }));
  }

  private async load({ bytes, selector }: Light): Promise<WarmVm> {
    if (!this.warm || this.warm.isWorn) this.warm = await WarmVm.start(bareSpec(this.work.settings));
    this.warm.load(bytes, selector);
    return this.warm;
  }

  private prepare(warm: WarmVm, input: Input): Promise<MethodCall> {
    return withForms(input, (args) => warm.prepare(args));
  }

  private async runAlone({ spec }: Launch, args: readonly string[]): Promise<Behaviour> {
    const printed = new Printed();
    let returned: Returned | undefined;
    const outcome = await execute({
      spec: { ...spec, args },
      maxSteps: this.work.maxSteps,
      stdin: new Uint8Array(),
      write: printed.write,
      onReturn: (value) => (returned = value),
    });
    return { ...endOf(outcome, returned), output: printed.text() };
  }

  private async trail(candidate: string, input: number, length: number): Promise<Trail | undefined> {
    const light = await this.lightOf(candidate);
    if (!light) return undefined;
    const warm = await this.load(light);
    this.beat();
    return trailOf(warm, await this.prepare(warm, this.work.inputs[input]), Math.min(length, this.work.maxSteps));
  }

  private async diffTraces(candidate: string, reference: string, input: number): Promise<Parting | null> {
    const { by, scratch } = this.work;
    const { partingOfTraces } = await import('./traces.js');
    const a =
      this.referenceTraces.get(input) ?? (await this.record(reference, input, join(scratch, `${randomUUID()}.trace`)));
    this.referenceTraces.set(input, a);
    const b = await this.record(candidate, input, join(scratch, `${randomUUID()}.trace`));
    this.beat();
    try {
      return partingOfTraces({ a, b }, by);
    } finally {
      rmSync(b);
    }
  }
}
