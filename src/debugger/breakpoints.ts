// The breakpoints that a user numbers, lists and keeps. Each is plain data, and becomes a request when it is needed.
import { holderOf } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import type { StepRange } from '../replay/search.js';
import { UserError } from '../support/errors.js';
import { matchesPattern } from './class-filter.js';
import { requireClasses, requireField } from './class-names.js';
import type { Debugger } from './debugger.js';
import { resolveLocation } from './locations.js';
import type { Request, Subject } from './requests.js';

export const BREAKPOINT_KINDS = ['code', 'caught', 'uncaught', 'thrown', 'access', 'modification'] as const;

/** The frame in which an expression named a variable. */
export interface Anchor {
  readonly step: number;
  readonly thread?: number;
  readonly frame: number;
  /** Of a local. */
  readonly life?: StepRange;
}

export interface BreakpointSpec {
  readonly kind: (typeof BREAKPOINT_KINDS)[number];
  /** A place in code; an exception's class or pattern; `Class.field`; or with `anchor`, an expression. */
  readonly target: string;
  readonly anchor?: Anchor;
  readonly condition?: string;
  readonly log?: string;
  readonly thread?: number;
  /** Reports, and does not stop. */
  readonly passes?: boolean;
}

export interface Breakpoint extends BreakpointSpec {
  readonly number: number;
  readonly isDisabled?: boolean;
}

export class Breakpoints {
  private readonly active = new Map<Breakpoint, Request>();

  constructor(
    private readonly cursor: Debugger,
    public all: readonly Breakpoint[] = [],
  ) {}

  /** One that is already there keeps its number. */
  async add(spec: BreakpointSpec): Promise<Breakpoint> {
    await requestFor(this.cursor.replay, spec);
    const key = ({ kind, target, anchor, condition, log, thread, passes }: BreakpointSpec): string =>
      JSON.stringify([kind, target, anchor?.step, anchor?.thread, anchor?.frame, condition, log, thread, !passes]);
    const number = this.all.find((each) => key(each) === key(spec))?.number ?? (this.all.at(-1)?.number ?? -1) + 1;
    return this.put({ ...spec, number });
  }

  async change(number: number, changes: Pick<Breakpoint, 'condition' | 'isDisabled'>): Promise<Breakpoint> {
    const changed = { ...this.get(number), ...changes };
    await requestFor(this.cursor.replay, changed);
    return this.put(changed);
  }

  get(number: number): Breakpoint {
    const found = this.all.find((each) => each.number === number);
    if (found) return found;
    const known =
      this.all.length > 0 ? `The numbers in use: ${this.all.map((each) => each.number).join(', ')}.` : 'None is set.';
    throw new UserError(`There is no breakpoint ${number}. ${known}`);
  }

  remove(breakpoints: readonly Breakpoint[]): void {
    this.all = this.all.filter((each) => !breakpoints.includes(each));
  }

  of(request: Request): Breakpoint | undefined {
    return [...this.active].find(([, each]) => each === request)?.[0];
  }

  /** Makes the cursor's requests agree with the list. */
  async activate(): Promise<void> {
    const { replay, requests } = this.cursor;
    for (const [breakpoint, request] of this.active) {
      if (this.all.includes(breakpoint)) continue;
      requests.remove(request);
      this.active.delete(breakpoint);
    }
    for (const breakpoint of this.all.filter((each) => !each.isDisabled && !this.active.has(each))) {
      const request = await requestFor(replay, breakpoint);
      requests.add(request);
      this.active.set(breakpoint, request);
    }
  }

  private put(breakpoint: Breakpoint): Breakpoint {
    const others = this.all.filter(({ number }) => number !== breakpoint.number);
    this.all = [...others, breakpoint].sort((a, b) => a.number - b.number);
    return breakpoint;
  }
}

export async function requestFor(replay: Replay, spec: BreakpointSpec): Promise<Request> {
  const { anchor, condition, log, passes, thread } = spec;
  const modifiers = { thread, passes: passes || log !== undefined };
  if (!anchor && condition === undefined && log === undefined) return { ...subjectOf(replay, spec), ...modifiers };

  const { Expression, Template } = await import('./expression/expression.js');
  const checks = {
    condition: condition === undefined ? undefined : new Expression(condition),
    log: log === undefined ? undefined : new Template(log),
  };
  if (!anchor) return { ...subjectOf(replay, spec), ...modifiers, ...checks };

  const { position } = replay;
  replay.seek(anchor.step);
  try {
    const frame = replay.threads
      .find(anchor.thread ?? 0)
      ?.frames()
      .at(anchor.frame);
    const variable = new Expression(spec.target).variable({ replay, frame });
    if (spec.kind !== 'access') return { kind: 'watch', variable, life: anchor.life, ...modifiers, ...checks };
    if (!('field' in variable)) throw new UserError('Only the reads of a field can be watched.');
    return { kind: 'access', field: variable.field, instance: holderOf(variable)?.id, ...modifiers, ...checks };
  } finally {
    replay.seek(position);
  }
}

function subjectOf({ classes }: Replay, { kind, target }: BreakpointSpec): Exclude<Subject, { kind: 'step' }> {
  if (kind === 'code') return { kind: 'breakpoint', locations: resolveLocation(classes, target).locations };
  if (kind === 'access' || kind === 'modification') {
    const dot = target.lastIndexOf('.');
    return { kind, field: requireField(requireClasses(classes, target.slice(0, dot))[0], target.slice(dot + 1)) };
  }
  return {
    kind: 'exception',
    thrown: (type) =>
      (target.includes('*') ? [type] : type.supertypes).some(({ name }) => matchesPattern(name, target)),
    caught: kind !== 'uncaught',
    uncaught: kind !== 'caught',
  };
}
