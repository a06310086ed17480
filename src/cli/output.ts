// All that the command line prints goes through here, so that no text from a program or a trace controls the terminal.
// Writes block, so a slow reader holds a long listing back, and a closed pipe throws EPIPE, which ends the command.
import { writeFully } from '../support/files.js';
import { printable } from '../support/text.js';

/** Large enough that a listing costs few system calls. */
const BATCH_SIZE = 1 << 16;

/** One or more lines on stdout. */
export function print(text = ''): void {
  writeFully(1, Buffer.from(`${printable(text)}\n`));
}

/** One or more lines on stderr. */
export function printNote(text: string): void {
  writeFully(2, Buffer.from(`${printable(text)}\n`));
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

/** Hands lines to `write` many at a time, without the last line's end. */
export class LineBatch {
  private text = '';

  constructor(private readonly write: (lines: string) => void) {}

  add(line: string): void {
    this.text += `${line}\n`;
    if (this.text.length >= BATCH_SIZE) this.flush();
  }

  flush(): void {
    const { text } = this;
    this.text = '';
    if (text) this.write(text.slice(0, -1));
  }
}

/** A line for each item, in constant memory; by default as JSON Lines. */
export function printLines<T>(items: Iterable<T>, format: (item: T) => string = JSON.stringify): void {
  const batch = new LineBatch(print);
  try {
    for (const item of items) batch.add(format(item));
  } finally {
    batch.flush();
  }
}

export type TableCell = string | number | boolean | null | undefined;

/** Numbers are aligned to the right. An empty `head` leaves the heading out. */
export async function formatTable(head: readonly string[], rows: readonly (readonly TableCell[])[]): Promise<string> {
  const { default: Table } = await import('cli-table3');
  const text = (cell: TableCell): string => printable(String(cell ?? '')).replaceAll('\t', '    ');
  const table = new Table({ head: head.map(text), style: { head: [], border: [], compact: true } });
  for (const row of rows) {
    table.push(row.map((cell) => ({ content: text(cell), hAlign: typeof cell === 'number' ? 'right' : 'left' })));
  }
  return table.toString();
}

export async function printTable(head: readonly string[], rows: readonly (readonly TableCell[])[]): Promise<void> {
  print(await formatTable(head, rows));
}

/** Rows of a name and its steps, with the share of `total` that those are. */
export function printShares(what: string, rows: readonly (readonly [string, number])[], total: number): Promise<void> {
  const share = (steps: number): string => `${((100 * steps) / total).toFixed(1)}%`.padStart(6);
  return printTable(
    ['Steps', 'Share', what],
    rows.map(([name, steps]) => [steps, share(steps), name]),
  );
}

/** Prints `value` with `--json`, and otherwise lets `forPeople` print. */
export async function report(
  options: { readonly json?: boolean },
  value: unknown,
  forPeople: () => void | Promise<void>,
): Promise<void> {
  if (options.json) printJson(value);
  else await forPeople();
}
