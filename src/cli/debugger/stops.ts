// Says why the cursor stopped, in jdb's words where it has any.
import type { Stop } from '../../debugger/debugger.js';
import type { Direction } from '../../debugger/direction.js';
import { display } from '../../debugger/display.js';
import type { DebugEvent, Location } from '../../debugger/requests.js';
import type { Session } from '../../debugger/session.js';
import { exceptionMessage } from '../../replay/jdk-objects.js';
import type { Replay } from '../../replay/replay.js';
import type { Value } from '../../replay/values.js';
import { print, printJson, printNote } from '../output.js';
import type { JsonOptions } from '../options.js';
import { formatState } from '../state.js';

const VALUE_WIDTH = 80;

/** `Foo.bar(), line=12 bci=3` */
export function locationText({ method, pc }: Location): string {
  return `${method.qualifiedName}(), line=${method.lineAt(pc) ?? -1} bci=${pc}`;
}

function shown(replay: Replay, value: Value): string {
  // A native method may make the object that it stores.
  const isYetToBe = value.kind === 'object' && !replay.heap.exists(value);
  return isYetToBe ? `a new ${value.class.name}` : display(replay, value, VALUE_WIDTH);
}

/** What happened, without where. The replay must be at the event. */
export function eventText({ breakpoints, replay }: Session, event: DebugEvent): string {
  const { request } = event;
  const breakpoint = breakpoints.of(request);
  if (event.error !== undefined)
    return `The condition of breakpoint ${breakpoint?.number} failed. ${event.error}\nStopped`;
  const name = 'field' in request ? `Field (${request.field.owner.name}.${request.field.name})` : breakpoint?.target;
  switch (event.kind) {
    case 'exception': {
      const message = exceptionMessage(replay.heap, event.exception);
      const fate = event.handler ? `to be caught at: ${locationText(event.handler)}` : 'uncaught';
      return `Exception occurred: ${event.exception.class.name} (${fate})${message === undefined ? '' : ` ${JSON.stringify(message)}`}`;
    }
    case 'access':
      return `${name} access encountered`;
    case 'modification':
    case 'watch':
      return `${name} ${event.value ? `is ${shown(replay, event.value)}, ` : ''}will be ${shown(replay, event.newValue)}`;
    case 'entry':
      return 'Method entered';
    case 'exit':
      return `Method exited: return value = ${event.result ? shown(replay, event.result) : '<void value>'}`;
    default:
      return 'Breakpoint hit';
  }
}

/** One text for each thing that happened. */
export function eventTexts(session: Session, events: readonly DebugEvent[]): string[] {
  return [...new Set(events.map((event) => event.message ?? eventText(session, event)))];
}

/** Why a motion could go no further, if that is so. */
export function limitText({ replay }: Session, { reason }: Stop, direction: Direction): string | undefined {
  const { outcome } = replay.trace;
  if (reason === 'exhausted') {
    return `This thread runs no ${direction === 'forward' ? 'later' : 'earlier'} instruction in the code that is stepped through.`;
  }
  if (reason !== 'edge') return undefined;
  if (direction === 'backward') return 'Reached the start of the recording.';
  if (outcome?.reason === 'exit')
    return `The application exited with status ${outcome.exitCode}. This is the end of the recording.`;
  return `Reached the end of the recording${outcome?.reason === 'deadlock' ? ', in a deadlock' : ', which is incomplete'}.`;
}

/** For a one-shot command: log points go to stderr with `--json`, so that stdout stays one value. */
export function passPrinter(session: Session, { json }: JsonOptions): (events: readonly DebugEvent[]) => void {
  return (events) => (json ? printNote : print)(eventTexts(session, events).join('\n'));
}

/** Saves the cursor, and prints STATE with why it stopped. */
export async function reportStop(
  session: Session,
  stop: Stop,
  direction: Direction,
  options: JsonOptions,
): Promise<void> {
  const { breakpoints, replay } = session;
  session.save();
  const limit = limitText(session, stop, direction);
  if (!options.json)
    return print(
      [...eventTexts(session, stop.events), ...(limit ? [limit] : []), await formatState(replay)].join('\n'),
    );
  if (limit) printNote(limit);
  const events = stop.events.map((event) => {
    return { kind: event.kind, breakpoint: breakpoints.of(event.request)?.number, text: eventText(session, event) };
  });
  printJson({ ...replay.state(), ...(events.length > 0 && { events }) });
}
