/** What a table's cell holds. A list or a VALUE is JSON text, and a truth value 0 or 1. */
export type Cell = string | number | null;

/** A Java number as Java prints it. It is that text in CSV, and a number to SQL, so that `value > 9` holds of 10. */
export class Numeral {
  constructor(private readonly text: string) {}

  get value(): bigint | number {
    return /^-?\d+$/.test(this.text) ? BigInt(this.text) : Number(this.text);
  }

  toString(): string {
    return this.text;
  }
}

export type Row = readonly (Cell | Numeral)[];

export type Comparison = '<' | '<=' | '>' | '>=';

/** `column IN (values)`, or a comparison with a number. */
export type Condition = { readonly column: string } & (
  | { readonly operator: 'in'; readonly values: readonly (string | number)[] }
  | { readonly operator: Comparison; readonly value: number }
);

function holds(condition: Condition, cell: Cell): boolean {
  if (cell === null) return false;
  // How SQLite compares text with numbers is left to it.
  if (condition.operator === 'in')
    return condition.values.some((value) => typeof value !== typeof cell || value === cell);
  if (typeof cell !== 'number') return true;
  const { operator, value } = condition;
  return operator === '<'
    ? cell < value
    : operator === '<='
      ? cell <= value
      : operator === '>'
        ? cell > value
        : cell >= value;
}

/** Conditions that every wanted row meets. A table uses those that spare it work, and may ignore the rest. */
export class Conditions {
  constructor(private readonly all: readonly Condition[]) {}

  and(...more: Condition[]): Conditions {
    return new Conditions([...this.all, ...more]);
  }

  mentions(...columns: string[]): boolean {
    return this.all.some(({ column }) => columns.includes(column));
  }

  allows(column: string, cell: Cell): boolean {
    return this.all.every((condition) => condition.column !== column || holds(condition, cell));
  }

  /** The whole numbers that a column can hold, from `from` up to but not including `to`. */
  range(column: string): { from: number; to: number } {
    let [from, to] = [0, Infinity];
    for (const condition of this.all.filter((each) => each.column === column)) {
      const [least, most] = boundsOf(condition);
      [from, to] = [Math.max(from, least), Math.min(to, most + 1)];
    }
    return { from, to };
  }
}

function boundsOf(condition: Condition): [least: number, most: number] {
  switch (condition.operator) {
    case '<':
      return [0, Math.ceil(condition.value) - 1];
    case '<=':
      return [0, Math.floor(condition.value)];
    case '>':
      return [Math.floor(condition.value) + 1, Infinity];
    case '>=':
      return [Math.ceil(condition.value), Infinity];
    case 'in': {
      const numbers = condition.values.filter((value) => typeof value === 'number');
      if (numbers.length < condition.values.length) return [0, Infinity];
      return [Math.ceil(Math.min(...numbers)), Math.floor(Math.max(...numbers))];
    }
  }
}
