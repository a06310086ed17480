// Prints a stream of answers as they are found.
import { perform, type Stream } from '../replay/task.js';
import type { JsonOptions } from './options.js';
import { print, printLines, printTable, type TableCell } from './output.js';

export interface QuestionOptions extends JsonOptions {
  readonly signal?: AbortSignal;
}

/** cli-table3 takes time in the square of the rows, so a longer table is printed in parts. */
const TABLE_ROWS = 200;

/** Prints JSON Lines, or tables. */
export async function printListing<T>(
  stream: Stream<T>,
  options: QuestionOptions,
  listing: { head: readonly string[]; row: (item: T) => TableCell[]; none: string },
): Promise<void> {
  let isEmpty = true;
  for (let isDone = false; !isDone;) {
    const batch: T[] = [];
    isDone = await perform(fill(batch), options.signal).catch((error: unknown) => {
      // Lets the stream put the replay back.
      stream.return();
      throw error;
    });
    isEmpty &&= batch.length === 0;
    if (options.json) printLines(batch);
    else if (batch.length > 0) await printTable(listing.head, batch.map(listing.row));
  }
  if (isEmpty && !options.json) print(listing.none);

  function* fill(batch: T[]): Generator<undefined, boolean, void> {
    while (batch.length < TABLE_ROWS) {
      const { done, value } = stream.next();
      if (done) return true;
      if (value !== undefined) batch.push(value);
      yield;
    }
    return false;
  }
}
