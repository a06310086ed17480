import type { Session } from '../../debugger/session.js';
import { UserError } from '../../support/errors.js';
import { type JsonOptions, parseCount } from '../options.js';
import { print, printJson } from '../output.js';

/** A step, or the name of one. */
export function parseTarget(text: string): number | string {
  if (!/^[-+\d]/.test(text)) return text;
  try {
    return parseCount(text);
  } catch {
    throw new UserError(`There is no step ${text}. Give a whole number from 0, start, end or a bookmark.`);
  }
}

/** Sets or deletes the named bookmark; without a name, lists them. */
export function runBookmark(
  session: Session,
  name: string | undefined,
  options: JsonOptions & { delete?: boolean },
): void {
  if (options.delete && !name) throw new UserError('Name the bookmark to delete.');
  if (name && options.delete) session.removeBookmark(name);
  const shown = name && !options.delete ? [session.addBookmark(name)] : session.bookmarks;
  if (options.json) printJson(shown);
  else print(shown.map((each) => `${each.name} is step ${each.step}`).join('\n') || 'No bookmarks.');
}
