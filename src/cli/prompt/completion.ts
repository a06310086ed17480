import { classesNamed, classNames, fieldNames } from '../../debugger/class-names.js';
import { Expression } from '../../debugger/expression/expression.js';
import type { ReplayClass } from '../../replay/classes.js';
import { UserError } from '../../support/errors.js';
import { printable } from '../../support/text.js';
import type { PromptCommand } from './command.js';
import { COMMAND_NAMES, commandNamed } from './commands.js';
import type { Prompt } from './prompt.js';

/** As readline wants it: the words that the end of a line can become, and that end. */
export function complete(prompt: Prompt, line: string): [string[], string] {
  const [, name, args] = /^\s*(?:\d+\s+)?(\S*)(\s[^]*)?$/.exec(line) ?? [];
  const kind =
    args === undefined ? 'command' : /\s(if|print)\s/.test(args) ? 'expression' : commandNamed(name)?.completes;
  const word = (kind === 'expression' ? /[\p{L}\p{N}_$.]*$/u : /\S*$/).exec(line)?.[0] ?? '';
  const matches = candidates(prompt, kind, word).filter((each) => each.startsWith(word));
  return [[...new Set(matches)].map(printable).sort(), word];
}

function candidates(prompt: Prompt, kind: PromptCommand['completes'], word: string): readonly string[] {
  const { bookmarks, cursor, replay } = prompt.session;
  if (kind === undefined) return [];
  if (kind === 'command') return COMMAND_NAMES;
  if (kind === 'thread') return replay.threads.live().map(({ name }) => name);
  if (kind === 'bookmark') return ['start', 'end', ...bookmarks.map(({ name }) => name)];

  const own = replay.classes.all.filter(({ isOwn, isArray }) => isOwn && !isArray).map(({ name }) => name);
  const types = word === '' || own.some((name) => name.startsWith(word)) ? own : classNames(replay.classes);
  if (kind === 'class') return types;
  const base = word.slice(0, Math.max(word.lastIndexOf('.'), 0));
  const members = (type: ReplayClass | undefined): string[] => {
    if (type?.isArray) return ['length'];
    const methods = type?.methods.map(({ name }) => name) ?? [];
    if (kind === 'place' || !type) return methods;
    return [...fieldNames(type), ...methods.filter((name) => !/[<$]/.test(name)).map((name) => `${name}(`)];
  };
  if (!base) {
    const locals =
      kind === 'expression' ? (cursor.frame?.locals().flatMap(({ variable }) => variable?.name ?? []) ?? []) : [];
    return [...locals, ...members(cursor.frame?.method.owner), ...types];
  }
  const type = (kind === 'expression' ? classOf(prompt, base) : undefined) ?? classesNamed(replay.classes, base).at(0);
  return [...members(type).map((name) => `${base}.${name}`), ...types];
}

function classOf({ session }: Prompt, text: string): ReplayClass | undefined {
  try {
    const { datum } = new Expression(text).evaluate(session.cursor.scope);
    return datum.kind === 'object' ? datum.class : undefined;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
