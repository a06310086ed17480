// The text of arguments: `3`, `some text`, `"quoted, text"`, `'c'`, `[1, [2, 3]]`. What one means depends on its parameter.

/** Quoted text, or any one character. An apostrophe inside a word quotes nothing. */
const PIECE = /"(?:[^"\\]|\\.)*"|(?<![\p{L}\p{N}])'(?:[^'\\]|\\.[^']{0,4})'|./gsu;

/** Splits at each of the `separators` that is outside quotes and brackets, and trims the parts. */
export function splitLiterals(text: string, separators: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: piece, index } of text.matchAll(PIECE)) {
    if (piece === '[') depth++;
    else if (piece === ']') depth--;
    else if (depth === 0 && piece.length === 1 && separators.includes(piece)) {
      parts.push(text.slice(start, index).trim());
      start = index + 1;
    }
  }
  return [...parts, text.slice(start).trim()];
}

/** The elements of `[a, b]`; undefined for any other text. */
export function elementsOf(text: string): string[] | undefined {
  if (!text.startsWith('[') || !text.endsWith(']')) return undefined;
  let depth = 0;
  for (const [piece] of text.slice(0, -1).matchAll(PIECE)) {
    if (piece === '[') depth++;
    else if (piece === ']' && --depth === 0) return undefined;
  }
  if (depth !== 1) return undefined;
  const elements = splitLiterals(text.slice(1, -1), ',');
  return elements.at(-1) === '' ? elements.slice(0, -1) : elements;
}

/** What quoted text stands for, with the escapes of JSON. Any other text stands for itself. */
export function unquote(text: string): string {
  const quoted = /^'.+'$/s.test(text) && text.length <= 8 ? text.slice(1, -1).replace(/^\\'$/, "'") : undefined;
  if (quoted?.length === 1) return quoted;
  const json = quoted?.startsWith('\\') ? `"${quoted}"` : text;
  try {
    return json.startsWith('"') ? (JSON.parse(json) as string) : text;
  } catch {
    return text;
  }
}
