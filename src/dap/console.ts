// What the debug console understands besides expressions.
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { explainThrow } from '../analysis/fault.js';
import { type Link, origin } from '../analysis/origin.js';
import { inPlace } from '../analysis/places.js';
import { namesInScope } from '../debugger/completion.js';
import { displayedHistory } from '../debugger/displayed-history.js';
import { Expression } from '../debugger/expression/expression.js';
import type { Scope } from '../debugger/expression/names.js';
import { codeText, valueText } from '../replay/shape-text.js';
import type { Stream, Task } from '../replay/task.js';
import { UserError } from '../support/errors.js';
import type { Debuggee, Motion } from './debuggee.js';

const MOST_LINES = 200;

/** A command's word is never followed by an operator, so a variable of the same name can still be used. */
const COMMAND = /^(history|goto|back|why)\s+(?!instanceof\b)([\p{L}\p{N}_$][^]*)$|^(why)$/u;

/** Undefined if the text is no command. */
export function* runCommand(
  debuggee: Debuggee,
  { expression, frameId }: Dap.EvaluateArguments,
): Task<{ text: string; motion?: Motion } | undefined> {
  const [, word, rest, bareWord] = COMMAND.exec(expression.trim()) ?? [];
  if (!word && !bareWord) return undefined;
  const { replay, inspector } = debuggee;
  const scope = inspector.scope(frameId);
  if (word === 'goto') return { text: '', motion: debuggee.jump(positionOf(scope, rest)) };
  if (word === 'back') {
    if (rest !== 'into' && rest !== 'out') throw new UserError('Say "back into" or "back out".');
    const threadId = scope.frame?.thread ?? debuggee.threads[0].id;
    return { text: '', motion: debuggee.step({ threadId }, rest, 'backward') };
  }
  const answer = bareWord ? whyThrown(scope) : word === 'why' ? whyOf(scope, rest) : historyOf(scope, rest);
  return { text: yield* inPlace(replay, answer) };
}

export function completions(
  { client, inspector }: Debuggee,
  { text, line, column, frameId }: Dap.CompletionsArguments,
): Dap.CompletionItem[] {
  const typed = (text.split('\n')[line === undefined ? 0 : client.lineIn(line) - 1] ?? '').slice(
    0,
    column - client.firstColumn,
  );
  const word = /[\p{L}\p{N}_$.]*$/u.exec(typed)?.[0] ?? '';
  const names = namesInScope(inspector.scope(frameId), 'expression', word).filter((name) => name.startsWith(word));
  const done = word.lastIndexOf('.') + 1;
  // Clients disagree about `start`, and without it all replace the word that is being typed.
  return [...new Set(names)].sort().map((name) => ({
    label: name.slice(done).replace(/\($/, ''),
    type: name.endsWith('(') ? 'method' : done > 0 ? 'field' : 'variable',
  }));
}

function positionOf({ replay: { trace } }: Scope, text: string): number {
  const position =
    text === 'start' ? trace.firstStep : text === 'end' ? trace.steps : Number(text.replace(/[,_]/g, ''));
  if (!Number.isInteger(position)) throw new UserError('Say "goto" with the number of a step, start or end.');
  return position;
}

function historyOf(scope: Scope, text: string): Task<string> {
  return listing(displayedHistory(scope.replay, new Expression(text).variable(scope), {}), 'history', (change) => {
    const site = change.kind === 'initial' ? 'at first' : `at ${codeText(change)}`;
    return `step ${change.step}: ${change.text} ${site}`;
  });
}

function whyOf(scope: Scope, text: string): Task<string> {
  return trailText(origin(scope.replay, new Expression(text).place(scope)));
}

function* whyThrown({ replay }: Scope): Task<string> {
  const explanation = yield* explainThrow(replay, replay.throwAt(replay.position)?.step);
  if (!explanation) throw new UserError('There is no exception to explain. Name a variable: why total.');
  const { fault } = explanation;
  const trail = yield* trailText(explanation.trail());
  return `${fault.exceptions.join(', caused by ')} at ${codeText(fault)}: ${fault.text}.\n${trail}`;
}

/** Of the moves inside the JDK, only the origin is shown. */
function trailText(trail: Stream<Link>): Task<string> {
  function* shown(): Stream<Link> {
    let hidden: Link | undefined;
    for (const link of trail) {
      if (link) hidden = link.kind === 'before' || link.own ? undefined : link;
      yield hidden ? undefined : link;
    }
    yield hidden;
  }
  return listing(shown(), 'why', (link) => {
    const site = link.kind === 'before' ? '' : ` at ${codeText(link)}`;
    return `step ${link.step}: ${valueText(link.value)}${site}: ${link.text}`;
  });
}

function* listing<T>(stream: Stream<T>, command: string, format: (item: T) => string): Task<string> {
  const lines: string[] = [];
  for (const item of stream) {
    if (item && lines.length === MOST_LINES) return `${lines.join('\n')}\nThere is more: "trace ${command}" lists it.`;
    if (item) lines.push(format(item));
    yield;
  }
  return lines.join('\n');
}
