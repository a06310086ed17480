// The commands that take an expression, for the one-shot commands and the prompt.
import { explainThrow, type Fault } from '../../analysis/fault.js';
import type { Change } from '../../analysis/history.js';
import { type Link, origin } from '../../analysis/origin.js';
import { type BreakpointSpec, requestFor } from '../../debugger/breakpoints.js';
import { displayedHistory } from '../../debugger/displayed-history.js';
import { ExpressionError } from '../../debugger/expression/errors.js';
import { Expression } from '../../debugger/expression/expression.js';
import type { Scope } from '../../debugger/expression/names.js';
import { hits } from '../../debugger/hits.js';
import type { Session } from '../../debugger/session.js';
import { Sources } from '../../debugger/sources.js';
import type { StepRange } from '../../replay/search.js';
import { codeText, valueText } from '../../replay/shape-text.js';
import { forEach, perform, type Stream } from '../../replay/task.js';
import { UserError } from '../../support/errors.js';
import { plural, shortened } from '../../support/text.js';
import { printListing, type QuestionOptions } from '../listing.js';
import { print, printJson, printNote, printTable } from '../output.js';
import { type Clauses, codeSpec } from './breakpoints.js';

export const TRAIL_LIMIT = 100;
const SOURCE_WIDTH = 61;

/**
 * Uses an expression in the chosen frame. A throw or a watch often stops deep in the JDK, so one that makes no sense in
 * such an innermost frame is tried in the innermost of own code. `frame` is the index of the one that was used.
 */
export function inScope<T>(
  { cursor, replay }: Session,
  text: string,
  use: (expression: Expression, scope: Scope) => T,
): { result: T; frame: number } {
  if (!text) throw new UserError('Give an expression, such as count, this.items[0] or Config.limit.');
  const expression = new Expression(text);
  try {
    return { result: use(expression, cursor.scope), frame: cursor.frameIndex };
  } catch (error) {
    const frames = cursor.thread?.frames() ?? [];
    const own = frames.findIndex(({ method }) => method.owner.isOwn);
    if (!(error instanceof ExpressionError) || error.isThrown || cursor.frameIndex > 0 || own <= 0) throw error;
    const result = use(expression, { replay, frame: frames[own] });
    printNote(`(in frame ${own + 1}, ${frames[own].method.qualifiedName})`);
    return { result, frame: own };
  }
}

export function printValue(session: Session, text: string, { json }: QuestionOptions): void {
  const { result } = inScope(session, text, (expression, scope) => expression.show(scope));
  if (json) printJson({ ...result.value, text: result.text });
  else print(`${text} = ${result.text}`);
}

/** `place` is one in code, or the number of a breakpoint. */
export async function printHits(
  session: Session,
  place: string,
  options: QuestionOptions & Clauses & StepRange & { threadId?: number; limit?: number },
): Promise<void> {
  const { breakpoints, replay } = session;
  const numbered = breakpoints.all.find(({ number }) => String(number) === place);
  const spec: BreakpointSpec = numbered ?? codeSpec(session, place);
  const request = await requestFor(replay, { ...spec, thread: options.threadId ?? spec.thread });
  const [condition, printed] = [options.if, options.print].map((text) =>
    text === undefined ? text : new Expression(text),
  );
  const found = hits(replay, request, { from: options.from, to: options.to, condition, print: printed });
  await printListing(limited(found, options.limit), options, {
    head: ['Step', 'Thread', 'Place', options.print ?? 'Locals'],
    row: (hit) => [hit.step, hit.thread, codeText(hit), hit.error ?? hit.text],
    none: 'No hits.',
  });
}

function* limited<T>(stream: Stream<T>, limit = Infinity): Stream<T> {
  for (const item of limit > 0 ? stream : []) {
    yield item;
    if (item !== undefined && --limit === 0) return;
  }
}

export async function printHistory(
  session: Session,
  text: string,
  options: QuestionOptions & StepRange & { limit?: number },
): Promise<void> {
  const { result } = inScope(session, text, (expression, scope) => expression.variable(scope));
  const notes: Record<Change['kind'], string> = {
    initial: '(at first)',
    argument: '(argument)',
    default: '(default)',
    write: '',
  };
  await printListing(limited(displayedHistory(session.replay, result, options), options.limit), options, {
    head: ['Step', 'Thread', 'Written at', text],
    row: (change) => {
      const site = change.kind === 'initial' ? undefined : change;
      return [change.step, site?.thread, `${site ? codeText(site) : ''} ${notes[change.kind]}`.trim(), change.text];
    },
    none: 'It had no value in these steps.',
  });
}

/** Without an expression, explains the throw at the cursor, or else the uncaught one. */
export async function printWhy(
  session: Session,
  text: string,
  options: QuestionOptions & { all?: boolean; limit?: number },
): Promise<void> {
  const { all, json, limit = TRAIL_LIMIT, signal } = options;
  const { fault, trail } = text ? trailOf(session, text) : await explain(session, signal);
  const links: Link[] = [];
  const isShown = (link: Link): boolean => !!(all || json) || link.kind === 'before' || link.own;
  let shownCount = 0;
  await forEach(trail, (link) => links.push(link) && (shownCount += Number(isShown(link))) <= limit, signal);
  const isCut = shownCount > limit;
  if (isCut) links.pop();
  if (json) return printJson({ fault, trail: links, complete: !isCut });

  if (fault)
    print(`${fault.exceptions.join(', caused by ')} at ${codeText(fault)}, step ${fault.step}: ${fault.text}.`);
  const sources = new Sources(session.replay);
  const shown = links.filter((link, at) => isShown(link) || at === links.length - 1);
  const rows = shown.map((link) => {
    const site = link.kind === 'before' ? undefined : link;
    return [
      link.step,
      site && codeText(site),
      valueText(link.value),
      link.text,
      site && shortened(sources.lineAt(site) ?? '', SOURCE_WIDTH),
    ];
  });
  if (rows.length > 0) await printTable(['Step', 'Place', 'Value', 'What happened, latest first', 'Source'], rows);
  if (shown.length < links.length)
    print(`--all also shows the ${plural(links.length - shown.length, 'move')} inside the JDK.`);
  if (isCut)
    print(`The trail goes on. Ask again from step ${links.at(-1)?.step ?? session.replay.position}, or raise --limit.`);
}

function trailOf(session: Session, text: string): { fault?: Fault; trail: Stream<Link> } {
  return {
    trail: origin(session.replay, inScope(session, text, (expression, scope) => expression.place(scope)).result),
  };
}

async function explain({ replay }: Session, signal?: AbortSignal): Promise<{ fault: Fault; trail: Stream<Link> }> {
  const explanation = await perform(explainThrow(replay, replay.throwAt(replay.position)?.step), signal);
  if (explanation) return { fault: explanation.fault, trail: explanation.trail() };
  throw new UserError(
    'There is no uncaught exception to explain, and no throw at this step. Name a variable, or go to a throw.',
  );
}
