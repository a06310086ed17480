import { readText } from '../support/text.js';

const ESCAPES: Readonly<Record<string, string | undefined>> = { n: '\n', r: '\r', t: '\t', f: '\f' };

/** A quote ends at the end of its line, unless a backslash continues the line. */
const QUOTED = /(["'])((?:\\[^]|(?!\1)[^\\\n])*)\1?/y;
const PLAIN = /[^ \t\f\n"'#]+/y;
const BETWEEN = /(?:[ \t\f\n]|#.*)+/y;

/** Splits an `@argfile` by the rules in the manual of `java`. */
export function splitArguments(text: string): string[] {
  const args: string[] = [];
  let at = 0;
  let inArgument = false;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    at += match?.[0].length ?? 0;
    return match;
  };
  while (at < text.length) {
    const part =
      take(PLAIN)?.[0] ??
      take(QUOTED)?.[2].replace(/\\(?:\n\s*|([^]))/g, (_, char: string = '') => ESCAPES[char] ?? char);
    if (part === undefined) take(BETWEEN);
    else if (inArgument) args[args.length - 1] += part;
    else args.push(part);
    inArgument = part !== undefined;
  }
  return args;
}

export function readArgumentFile(path: string): string[] {
  return splitArguments(readText(path));
}
