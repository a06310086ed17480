import type { Replay } from '../replay/replay.js';
import { Objects } from './objects.js';
import { Threads } from './threads.js';
import { Timeline } from './timeline.js';
import { Types } from './types.js';
import type { Composite } from './wire/events.js';

/** The other end of a connection. */
export interface Client {
  /** Aborted when it has left. */
  readonly signal: AbortSignal;
  /** While it is set, the run does not go on. */
  holdsEvents: boolean;
  send(composite: Composite): void;
  /** Tells the user what the protocol cannot. */
  note(text: string): void;
  /** Ends the session in good order. */
  finish(): void;
}

/** The state of a replay, by the ids that one client knows. */
export interface Mirrors {
  readonly replay: Replay;
  readonly objects: Objects;
  readonly types: Types;
  readonly threads: Threads;
}

/** All that the commands of one client work on. */
export interface Debuggee extends Mirrors {
  readonly timeline: Timeline;
  readonly client: Client;
  /** The JDK that was recorded. */
  readonly jdk: { readonly version: string; readonly feature: number };
}

export function createDebuggee(replay: Replay, client: Client): Debuggee {
  const objects = new Objects(replay);
  const mirrors = { replay, objects, types: new Types(replay, objects), threads: new Threads(replay, objects) };
  const version = replay.trace.spec.jdk?.version ?? '';
  const jdk = { version, feature: parseInt(version) };
  return { ...mirrors, timeline: new Timeline(mirrors, client), client, jdk };
}
