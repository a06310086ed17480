// The client's breakpoints, each as the engine's requests. They outlast a trace, since a restart records a new one.
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { display } from '../debugger/display.js';
import { Expression, Template } from '../debugger/expression/expression.js';
import { chosenHits } from '../debugger/narrowing.js';
import type { DebugEvent, Request } from '../debugger/requests.js';
import type { Replay } from '../replay/replay.js';
import { perform } from '../replay/task.js';
import type { Value } from '../replay/values.js';
import { UserError } from '../support/errors.js';
import type { Client } from './client.js';
import type { Arrival, Debuggee } from './debuggee.js';

/** A breakpoint as it was asked for. */
export interface Wanted extends Pick<Dap.SourceBreakpoint, 'condition' | 'hitCondition' | 'logMessage'> {
  /** That of its `stopped` events. */
  readonly reason: string;
  /** A UserError leaves the breakpoint unverified. */
  find(debuggee: Debuggee): { requests: readonly Request[]; shown?: Partial<Dap.Breakpoint>; name?: string };
}

interface Entry {
  readonly id: number;
  readonly wanted: Wanted;
  requests: readonly Request[];
  /** Of the variable that it watches. */
  name?: string;
}

const VALUE_WIDTH = 80;

export class Breakpoints {
  /** Those of one source or one kind, which a client replaces together. */
  private readonly groups = new Map<string, Entry[]>();
  private lastId = 0;
  private debuggee?: Debuggee;

  constructor(private readonly client: Client) {}

  async set(group: string, all: readonly Wanted[], signal: AbortSignal): Promise<{ breakpoints: Dap.Breakpoint[] }> {
    for (const { requests } of this.groups.get(group) ?? []) {
      for (const request of requests) this.debuggee?.cursor.requests.remove(request);
    }
    const entries = all.map((wanted) => ({ id: ++this.lastId, wanted, requests: [] }));
    this.groups.set(group, entries);
    const breakpoints = [];
    for (const entry of entries) breakpoints.push(await this.bind(entry, signal));
    return { breakpoints };
  }

  /** Sets them all in another trace. */
  async moveTo(debuggee: Debuggee | undefined, signal: AbortSignal): Promise<void> {
    this.debuggee = debuggee;
    for (const entry of debuggee ? this.entries() : []) {
      this.client.emit('breakpoint', { reason: 'changed', breakpoint: await this.bind(entry, signal) });
    }
  }

  /** The replay must be at the events. */
  explain(events: readonly DebugEvent[]): Arrival {
    const hits = events.flatMap((event) =>
      this.entries().flatMap((entry) => (entry.requests.includes(event.request) ? { ...entry, event } : [])),
    );
    const { event, wanted, name } = hits.find((hit) => hit.event.error !== undefined) ?? hits[0];
    return {
      reason: wanted.reason,
      threadId: event.thread,
      hitBreakpointIds: [...new Set(hits.map(({ id }) => id))],
      description: this.debuggee && describe(this.debuggee.replay, event, name),
      text: event.kind === 'exception' ? event.exception.class.name : undefined,
    };
  }

  private entries(): Entry[] {
    return [...this.groups.values()].flat();
  }

  private async bind(entry: Entry, signal: AbortSignal): Promise<Dap.Breakpoint> {
    const { debuggee } = this;
    const { id, wanted } = entry;
    entry.requests = [];
    if (!debuggee) return { id, verified: false, reason: 'pending', message: 'No trace is open yet.' };
    try {
      const { requests, shown, name } = wanted.find(debuggee);
      entry.name = name;
      entry.requests = await modified(debuggee.replay, requests, wanted, signal);
      for (const request of entry.requests) debuggee.cursor.requests.add(request);
      return { id, verified: true, ...shown };
    } catch (error) {
      if (!(error instanceof UserError) && !signal.aborted) throw error;
      const message = error instanceof UserError ? error.message : 'Counting its hits was cancelled.';
      return { id, verified: false, reason: 'failed', message };
    }
  }
}

async function modified(
  replay: Replay,
  plain: readonly Request[],
  { condition, hitCondition, logMessage }: Wanted,
  signal: AbortSignal,
): Promise<Request[]> {
  const modifiers = {
    condition: condition?.trim() ? new Expression(condition) : undefined,
    log: logMessage ? new Template(logMessage) : undefined,
    passes: !!logMessage,
  };
  const requests = plain.map((request) => ({ ...request, ...modifiers }));
  if (!hitCondition?.trim()) return requests;
  const when = await perform(chosenHits(replay, requests, hitCondition), signal);
  return requests.map((request) => ({ ...request, when }));
}

function describe(replay: Replay, event: DebugEvent, name?: string): string | undefined {
  // A native method may make the object that it stores.
  const shown = (value: Value): string =>
    value.kind === 'object' && !replay.heap.exists(value) ? 'a new object' : display(replay, value, VALUE_WIDTH);
  if (event.error !== undefined) return `The breakpoint's condition failed. ${event.error}`;
  if (event.kind === 'access') return `${name} is about to be read.`;
  if (!('newValue' in event)) return undefined;
  return `${name} ${event.value ? `is ${shown(event.value)}, and ` : ''}will be ${shown(event.newValue)}.`;
}
