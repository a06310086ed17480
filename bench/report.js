import Table from 'cli-table3';

const text = (cell) => (typeof cell === 'number' ? String(Number(cell.toPrecision(3))) : (cell ?? ''));

export function printTable(head, rows) {
  const table = new Table({ head, style: { head: [], border: [], compact: true } });
  for (const row of rows) {
    table.push(row.map((cell) => ({ content: text(cell), hAlign: typeof cell === 'number' ? 'right' : 'left' })));
  }
  console.log(table.toString());
}

/** Figures are `{ what, value, unit, target }`, where a target is the most that is wanted. */
export function printFigures(figures) {
  const verdict = ({ value, target }) => (target === undefined ? '' : value <= target ? 'met' : 'MISSED');
  printTable(
    ['What', 'Measured', 'Target', 'Unit', ''],
    figures.map((figure) => [figure.what, figure.value, figure.target, figure.unit, verdict(figure)]),
  );
}
