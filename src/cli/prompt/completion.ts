import { namesInScope } from '../../debugger/completion.js';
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
  return namesInScope(cursor.scope, kind, word);
}
