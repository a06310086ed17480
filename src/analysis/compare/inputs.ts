// Input files: the arguments of one call on each line, or a JSON array of such lists.
import { readFileSync } from 'node:fs';
import { UserError } from '../../support/errors.js';
import { statOf } from '../../support/files.js';
import { elementsOf, splitLiterals } from '../../support/literals.js';
import { encodingOf, formatSize, readText } from '../../support/text.js';

export interface Input {
  /** For people: its arguments. */
  readonly text: string;
  /** For errors, such as `inputs.txt, line 3`. */
  readonly where: string;
  /** Its readings, the likeliest first: `[1, 2]` is two arguments, or else one array. */
  readonly forms: readonly (readonly string[])[];
}

const MAX_INPUTS_SIZE = 64_000_000;

function inputOf(args: readonly string[], where: string): Input {
  const spread = args.length === 1 ? elementsOf(args[0]) : undefined;
  return { text: args.join(' ').replace(/\s*\n\s*/g, ' '), where, forms: spread ? [spread, args] : [args] };
}

/** As a spreadsheet saves it, with whichever separator its locale likes. */
function cellsOf(line: string, separator: string): string[] {
  const cells = splitLiterals(line, separator);
  while (cells.at(-1) === '') cells.pop();
  return cells.map((cell) => (/^".*"$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell));
}

/** A spreadsheet's cell may have line ends within its quotes. */
const CSV_ROW = /(?:"[^"]*"|[^\n])+/g;

function fromLines(text: string, source: string): Input[] {
  const isTable = /\.[ct]sv$/i.test(source);
  const rows: { line: string; where: string }[] = [];
  let number = 1;
  let counted = 0;
  for (const { 0: line, index } of text.matchAll(isTable ? CSV_ROW : /[^\n]+/g)) {
    for (; counted < index; counted++) if (text[counted] === '\n') number++;
    // A table has no comments: `#DIV/0!` and `#fff` are cells.
    const isSkipped = /^(sep=.|[,;\s]*)$/.test(line) || (!isTable && /^\s*(#|\/\/)/.test(line));
    if (!isSkipped) rows.push({ line, where: `${source}, line ${number}` });
  }
  if (!isTable) return rows.map(({ line, where }) => inputOf(splitLiterals(line, ' \t\u00a0,').filter(Boolean), where));
  const separator = ['\t', ';'].find((each) => rows.every(({ line }) => splitLiterals(line, each).length > 1)) ?? ',';
  return rows.map(({ line, where }) => inputOf(cellsOf(line, /\.tsv$/i.test(source) ? '\t' : separator), where));
}

/** Read as literals and not by JSON.parse, which would round a long. */
function fromJson(text: string, source: string): Input[] | undefined {
  const items = elementsOf(/^\{\s*"inputs"\s*:(.*)\}$/is.exec(text)?.[1].trim() ?? text);
  const isJson = /\.json$/i.test(source);
  if (!items || !(isJson || (items.length > 0 && items.every((item) => item.startsWith('['))))) {
    const isLines = text.split('\n').every((line) => line.trim() === '' || elementsOf(line.trim()));
    if (!isJson || isLines) return undefined;
    throw new UserError(
      `${source} must be an array with a list of arguments for each input, such as [[3, 4], [0, 1]].`,
    );
  }
  return items.map((item, index) => inputOf([item], `${source}, index ${index}`));
}

/** `source` names the file in errors, and its extension tells CSV and JSON from plain lines. */
export function parseInputs(text: string, source: string): Input[] {
  const inputs = fromJson(text.trim(), source) ?? fromLines(text, source);
  if (inputs.length > 0) return inputs;
  throw new UserError(`${source} has no inputs. Write the arguments of one call on each line, such as: 3 4`);
}

export function readInputs(path: string): Input[] {
  if ((statOf(path)?.size ?? 0) > MAX_INPUTS_SIZE) {
    throw new UserError(`${path}: an input file may be ${formatSize(MAX_INPUTS_SIZE)} at most. Split it.`);
  }
  const text = readText(path);
  // Any code page reads as Latin-1 without complaint, and a wrong guess would change an argument.
  if (/[\x80-\xff]/.test(text) && encodingOf(readFileSync(path)) === 'latin1') {
    throw new UserError(`${path} has letters outside ASCII, in an unknown encoding. Save it as UTF-8.`);
  }
  return parseInputs(text, path);
}
