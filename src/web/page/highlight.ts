// Colours for Java and the languages that look like it. A wrong guess costs only a colour.
export interface Token {
  readonly text: string;
  readonly kind?: string;
}

const KEYWORDS =
  'abstract assert boolean break byte case catch char class continue default do double else enum extends false final ' +
  'finally float for if implements import instanceof int interface long native new null package permits private ' +
  'protected public record return sealed short static super switch synchronized this throw throws transient true try ' +
  'var void volatile while yield';

const PATTERNS = {
  comment: /\/\/.*|\/\*[^]*?(?:\*\/|$)/,
  text: /"""[^]*?"""|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/,
  number: /\b\d[\w.]*/,
  keyword: new RegExp(String.raw`@\w+|\b(?:${KEYWORDS.replaceAll(' ', '|')})\b`),
  type: /\b[A-Z]\w*[a-z]\w*/,
};

const KINDS = Object.keys(PATTERNS);
const TOKEN = new RegExp(
  `${Object.values(PATTERNS)
    .map(({ source }) => `(${source})`)
    .join('|')}`,
  'g',
);

/** The tokens of each line. */
export function highlight(source: string): Token[][] {
  const lines: Token[][] = [[]];
  const add = (text: string, kind?: string): void =>
    text.split('\n').forEach((part, index) => {
      if (index > 0) lines.push([]);
      if (part) lines[lines.length - 1].push({ text: part, kind });
    });
  let end = 0;
  for (const match of source.matchAll(TOKEN)) {
    add(source.slice(end, match.index));
    add(match[0], KINDS[match.slice(1).findIndex(Boolean)]);
    end = match.index + match[0].length;
  }
  add(source.slice(end));
  return lines;
}
