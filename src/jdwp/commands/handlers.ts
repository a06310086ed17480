import type { Debuggee } from '../debuggee.js';
import type { Command, PROTOCOL } from '../wire/protocol.js';

export type SetName = keyof typeof PROTOCOL;
type Commands<S extends SetName> = (typeof PROTOCOL)[S]['commands'];

export type Handler<Request, Reply> = (request: Request, debuggee: Debuggee) => Reply | Promise<Reply>;

/** One for each command of a set, with the types that the protocol declares. */
export type Handlers<S extends SetName> = {
  readonly [Name in keyof Commands<S>]: Commands<S>[Name] extends Command<infer Request, infer Reply>
    ? Handler<Request, Reply>
    : never;
};
