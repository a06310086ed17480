// The classes and threads that come and go. They are found by comparing the state with what the client knows, so a
// jump, a backward search and a call in the sandbox have their notices too.
import { Access } from '../classfile/access.js';
import { Op } from '../classfile/op.js';
import { OWN_CLASSES } from '../debugger/class-filter.js';
import type { RequestSet } from '../debugger/events.js';
import type { Request } from '../debugger/requests.js';
import { ClassState } from '../layout/objects.js';
import type { ReplayClass } from '../replay/classes.js';
import type { Frame } from '../replay/frame.js';
import type { Heap } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import type { Mirrors } from './debuggee.js';
import { EventKind } from './wire/constants.js';

export type Notice = { readonly thread: number } & (
  | { readonly kind: EventKind.threadStart | EventKind.threadDeath | EventKind.vmDeath }
  | { readonly kind: EventKind.classPrepare; readonly type: ReplayClass }
);

/**
 * A JVM reports a class when it is linked, which for one that the verifier loaded is much later. A trace has no index
 * of that, so such a class waits for the first halt after it, which is at the latest before its code or statics are used.
 */
function isUnlinked(type: ReplayClass, heap: Heap): boolean {
  return type.isOwn && type.layout.kind === 'class' && (heap.stateOf(type) ?? ClassState.loaded) === ClassState.loaded;
}

/** A trace links a class before the step of the instruction that needs it, and a JVM after a stop there. */
function isAboutToLink(frame: Frame | undefined, type: ReplayClass, { classes }: Replay): boolean {
  const { op, index = 0 } = frame?.instruction ?? {};
  if (!frame || !type.isOwn || (op !== Op.new && op !== Op.invokestatic)) return false;
  const { owner } = frame.method;
  const { pool } = owner.requireFile();
  const name = op === Op.new ? pool.className(index) : pool.member(index).owner;
  const needsIt = (each: ReplayClass): boolean => each.layout.name === name && each.isSubtypeOf(type);
  return !owner.isSubtypeOf(type) && classes.all.some(needsIt);
}

function firstUsesOf(waiting: ReadonlySet<ReplayClass>): Request[] {
  if (waiting.size === 0) return [];
  // A class that has an initialiser runs that first.
  const plain = [...waiting].filter(({ methods }) => !methods.some(({ name }) => name === '<clinit>'));
  const statics = plain.flatMap(({ fields }) =>
    fields.filter(({ isStatic, member }) => isStatic && (member.access & Access.final) === 0),
  );
  return [
    { kind: 'entry', classes: (type) => waiting.has(type) },
    ...statics.flatMap((field) =>
      (['access', 'modification'] as const).map((kind) => ({ kind, field, classes: OWN_CLASSES })),
    ),
  ];
}

export class Notices {
  /** Loaded, and not yet reported. */
  private waiting = new Set<ReplayClass>();
  /** The classes that were loaded up to this position are known or waiting. */
  private horizon = -1;
  /** These make a forward search halt where there will be a notice. */
  private lookouts: Request[] = [];
  private useLookouts: Request[] = [];

  constructor(
    private readonly mirrors: Mirrors,
    private readonly engine: RequestSet,
  ) {}

  isLookout(request: Request): boolean {
    return this.useLookouts.includes(request) || this.lookouts.includes(request);
  }

  /** A backward search needs none: no class is new to it, and it reports threads wherever it halts. */
  setLookouts(isWanted: boolean): void {
    const classes = ({ layout }: ReplayClass): boolean => layout.step > this.horizon;
    const wanted: Request[] = [{ kind: 'prepare', classes }, { kind: 'threadStart' }, { kind: 'threadEnd' }];
    this.lookouts = this.replace(this.lookouts, isWanted ? wanted : []);
    this.setUseLookouts();
  }

  /** After the replay has moved. */
  collect(): Notice[] {
    const { appeared, vanished } = this.mirrors.threads.update();
    return [
      ...appeared.map((thread) => ({ kind: EventKind.threadStart, thread }) as const),
      ...this.ofClasses(),
      ...vanished.map((thread) => ({ kind: EventKind.threadDeath, thread }) as const),
    ];
  }

  ofClasses(): Notice[] {
    const { replay } = this.mirrors;
    const { classes, heap, position } = replay;
    const frame = replay.frame();
    const loaded = classes.all.filter(({ layout }) => layout.step > this.horizon && layout.step <= position);
    const candidates = [...this.waiting, ...loaded];
    const waiting = new Set(candidates.filter((type) => isUnlinked(type, heap) || isAboutToLink(frame, type, replay)));
    const hasChanged = candidates.some((type) => waiting.has(type) !== this.waiting.has(type));
    this.horizon = Math.max(this.horizon, position);
    this.waiting = waiting;
    if (hasChanged) this.setUseLookouts();
    return this.learn(candidates.filter((type) => !waiting.has(type)));
  }

  ofSandbox(): Notice[] {
    const { objects, replay } = this.mirrors;
    const { heap } = objects.sandbox;
    return heap === replay.heap ? [] : this.learn(heap.classes.all.filter((type) => !isUnlinked(type, heap)));
  }

  private learn(loaded: readonly ReplayClass[]): Notice[] {
    const { threads, types } = this.mirrors;
    const prepared = types.learn(loaded).filter(({ layout }) => layout.kind === 'class');
    return prepared.map((type) => ({ kind: EventKind.classPrepare, thread: threads.current, type }));
  }

  private setUseLookouts(): void {
    this.useLookouts = this.replace(this.useLookouts, this.lookouts.length > 0 ? firstUsesOf(this.waiting) : []);
  }

  private replace(old: readonly Request[], fresh: Request[]): Request[] {
    for (const request of old) this.engine.remove(request);
    for (const request of fresh) this.engine.add(request);
    return fresh;
  }
}
