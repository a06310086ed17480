// The classes and threads that come and go. They are found by comparing the state with what the client knows, so a
// jump, a backward search and a call in the sandbox have their notices too.
import type { RequestSet } from '../debugger/events.js';
import type { Request } from '../debugger/requests.js';
import { ClassState } from '../layout/objects.js';
import type { ReplayClass } from '../replay/classes.js';
import type { Heap } from '../replay/heap.js';
import type { Mirrors } from './debuggee.js';
import { EventKind } from './wire/constants.js';

export type Notice = { readonly thread: number } & (
  | { readonly kind: EventKind.threadStart | EventKind.threadDeath | EventKind.vmDeath }
  | { readonly kind: EventKind.classPrepare; readonly type: ReplayClass }
);

/**
 * A JVM reports a class when it is linked, which for one that the verifier loaded is much later. A trace has no index
 * of that, so such a class is reported at the first halt after it, and at the latest before any of its code runs.
 */
function canWait(type: ReplayClass, heap: Heap): boolean {
  if (!type.isOwn || !type.file || heap.stateOf(type) !== ClassState.loaded) return false;
  // Otherwise a static could be used, and a watchpoint on it missed, before any of its code runs.
  return type.methods.some(({ name }) => name === '<clinit>') || !type.fields.some(({ isStatic }) => isStatic);
}

export class Notices {
  /** Loaded, and not yet reported. */
  private waiting = new Set<ReplayClass>();
  /** The classes that were loaded up to this position are known or waiting. */
  private horizon = -1;
  /** These make a forward search halt where there will be a notice. */
  private lookouts: Request[] = [];
  private linkLookout?: Request;

  constructor(
    private readonly mirrors: Mirrors,
    private readonly engine: RequestSet,
  ) {}

  isLookout(request: Request): boolean {
    return request === this.linkLookout || this.lookouts.includes(request);
  }

  /** A backward search needs none: no class is new to it, and it reports threads wherever it halts. */
  setLookouts(isWanted: boolean): void {
    const classes = ({ layout }: ReplayClass): boolean => layout.step > this.horizon;
    for (const lookout of this.lookouts) this.engine.remove(lookout);
    this.lookouts = isWanted ? [{ kind: 'prepare', classes }, { kind: 'threadStart' }, { kind: 'threadEnd' }] : [];
    for (const lookout of this.lookouts) this.engine.add(lookout);
    this.setLinkLookout();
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
    const { classes, heap, position } = this.mirrors.replay;
    const loaded = classes.all.filter(({ layout }) => layout.step > this.horizon && layout.step <= position);
    const candidates = [...this.waiting, ...loaded];
    const waiting = new Set(candidates.filter((type) => !heap.isLoaded(type) || canWait(type, heap)));
    const hasChanged = candidates.some((type) => waiting.has(type) !== this.waiting.has(type));
    this.horizon = Math.max(this.horizon, position);
    this.waiting = waiting;
    if (hasChanged) this.setLinkLookout();
    return this.learn(candidates.filter((type) => !waiting.has(type)));
  }

  ofSandbox(): Notice[] {
    const { objects, replay } = this.mirrors;
    const { heap } = objects.sandbox;
    return heap === replay.heap ? [] : this.learn(heap.classes.all.filter((type) => !canWait(type, heap)));
  }

  private learn(loaded: readonly ReplayClass[]): Notice[] {
    const { threads, types } = this.mirrors;
    const prepared = types.learn(loaded).filter(({ layout }) => layout.kind === 'class');
    return prepared.map((type) => ({ kind: EventKind.classPrepare, thread: threads.current, type }));
  }

  private setLinkLookout(): void {
    const { engine, waiting } = this;
    if (this.linkLookout) engine.remove(this.linkLookout);
    const isWanted = waiting.size > 0 && this.lookouts.length > 0;
    this.linkLookout = isWanted ? { kind: 'entry', classes: (type) => waiting.has(type) } : undefined;
    if (this.linkLookout) engine.add(this.linkLookout);
  }
}
