import { UserError } from '../../support/errors.js';

/** Of a longer expression, this much is shown on either side of the fault. */
const SHOWN_AROUND = 60;

/** Its message ends in the expression, with a mark under the column. */
export class ExpressionError extends UserError {
  /** From 1. */
  readonly column: number;

  /** @param isThrown The expression is sound, but Java would throw for these values. */
  constructor(
    readonly reason: string,
    text: string,
    offset: number,
    readonly isThrown = false,
  ) {
    const start = Math.max(offset - SHOWN_AROUND, 0);
    const shown = text.slice(start, offset + SHOWN_AROUND).replace(/\s/g, ' ');
    super(`At column ${offset + 1}: ${reason}\n  ${shown}\n  ${' '.repeat(offset - start)}^`);
    this.column = offset + 1;
  }
}

/** An exception that Java would throw, raised where the column is not known. */
export class Thrown extends UserError {}
