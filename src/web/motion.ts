import type { Stop } from '../debugger/debugger.js';
import { ALL_CLASSES, OWN_CLASSES } from '../debugger/class-filter.js';
import type { Direction } from '../debugger/direction.js';
import type { DebugEvent } from '../debugger/requests.js';
import type { Session } from '../debugger/session.js';
import type { Args, Arrival } from './protocol.js';

const LOGGED_MESSAGES = 5;

function reasonOf({ breakpoints }: Session, { reason, events }: Stop, direction: Direction): string | undefined {
  const isForward = direction === 'forward';
  const event = events.find(({ request, error }) => !request.passes || error !== undefined);
  if (event) {
    const breakpoint = breakpoints.of(event.request);
    if (!breakpoint) return 'Stopped at an exception that nothing catches.';
    if (event.error !== undefined) return `The condition of breakpoint ${breakpoint.number} failed. ${event.error}`;
    return `Stopped at breakpoint ${breakpoint.number}, ${breakpoint.target}.`;
  }
  if (reason === 'exhausted') return `This thread runs nothing ${isForward ? 'later' : 'earlier'} to step to.`;
  return reason === 'edge' ? `This is the ${isForward ? 'end' : 'start'} of the recording.` : undefined;
}

export async function move(session: Session, args: Args<'move'>, signal: AbortSignal): Promise<Arrival> {
  const { cursor, replay } = session;
  const { at, direction, stride } = args;
  session.loadLists();
  // Staying put keeps what the session knows about the event at which it stands.
  if (at.step !== cursor.position) session.goto(at.step);
  cursor.select(at.thread !== undefined && replay.threads.find(at.thread) ? at.thread : undefined);
  cursor.shows = args.showsJdk ? ALL_CLASSES : OWN_CLASSES;
  let logged: string[] = [];
  const onPass = (events: readonly DebugEvent[]): void => {
    logged = [...logged, ...events.flatMap(({ message }) => message ?? [])].slice(-LOGGED_MESSAGES);
  };
  const options = { direction, signal, onPass };
  const stop = await (stride
    ? session.step({ ...options, size: stride.size, depth: stride.depth })
    : session.resume(options));
  // A breakpoint in the JDK is to be seen, even while the JDK's code is not stepped through.
  const frame =
    stop.events.some(({ kind }) => kind === 'breakpoint') && !replay.frame()?.method.owner.isOwn ? 0 : undefined;
  const arrival = cursor.position === at.step ? at : { step: cursor.position, frame };
  return { at: arrival, reason: reasonOf(session, stop, direction), logged };
}
