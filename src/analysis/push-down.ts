// Finds what a query asks of each table, so that the table can skip the rest of the trace.
//
// better-sqlite3 does not tell a virtual table about ranges, so they are read from the text. For each table in a FROM
// clause, this takes the terms of that SELECT's WHERE that are joined by AND and compare one of its columns with
// literals. No such term holds of NULL, so leaving rows out is right for outer joins too. SQLite still tests every row
// that it gets: whatever is not understood here costs time, never correctness.
import type { Comparison, Condition } from './conditions.js';
import { groupTokens, is, isName, type Node, type Token } from './sql-tokens.js';

/** One mention of a table in a FROM clause. */
export interface TableUse {
  readonly name: Token;
  /** Where an alias would go, if it has none. */
  readonly aliasAt?: number;
  readonly conditions: readonly Condition[];
}

const AFTER_WHERE = ['group', 'having', 'window', 'order', 'limit', 'union', 'intersect', 'except', ';'];
const AFTER_TABLE = ['join', 'inner', 'left', 'right', 'full', 'cross', 'natural', 'on', 'using', 'indexed', 'not'];
const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=', '=': '=', '==': '=' };

export function findTableUses(
  tokens: readonly Token[],
  columnsOf: (table: string) => readonly string[] | undefined,
): TableUse[] {
  const levels = groupTokens(tokens);
  const redefined = new Set(levels.flatMap(commonTableNames));
  return levels.flatMap((nodes) =>
    nodes.flatMap((node, at) => {
      // Not `IS DISTINCT FROM`.
      if (!is(node, 'from') || is(nodes[at - 1], 'distinct')) return [];
      const from = upTo(nodes.slice(at + 1), 'where', ...AFTER_WHERE);
      const rest = nodes.slice(at + 1 + from.length);
      const terms = is(rest[0], 'where') ? conjuncts(upTo(rest.slice(1), ...AFTER_WHERE)) : [];
      return usesIn(from, terms, (table) => (redefined.has(table) ? undefined : columnsOf(table)));
    }),
  );
}

/** `name AS (…)` and `name(columns) AS (…)` in a WITH clause. */
function commonTableNames(nodes: Node[]): string[] {
  const clause = is(nodes[0], 'with') ? upTo(nodes, 'select', 'values') : [];
  return clause.filter((_, at) => is(clause[at - 1], 'with', 'recursive', ',')).map(({ text }) => text.toLowerCase());
}

function upTo(nodes: Node[], ...ends: string[]): Node[] {
  const end = nodes.findIndex((node) => is(node, ...ends));
  return end < 0 ? nodes : nodes.slice(0, end);
}

function usesIn(
  from: Node[],
  terms: Node[][],
  columnsOf: (table: string) => readonly string[] | undefined,
): TableUse[] {
  // These merge two columns under one bare name.
  const isMerged = from.some((node) => is(node, 'natural', 'using'));
  return from.flatMap((name, at) => {
    const columns = isName(name) && (at === 0 || is(from[at - 1], ',', 'join')) && columnsOf(name.text);
    if (!columns || is(from[at + 1], '.')) return [];
    const last = from[at + 1]?.kind === 'group' ? at + 1 : at;
    const next = from[is(from[last + 1], 'as') ? last + 2 : last + 1];
    const alias = next && !is(next, ',', ...AFTER_TABLE) ? next.text.toLowerCase() : undefined;
    const columnOf = (nodes: Node[]): string | undefined => {
      const column = nodes.at(-1);
      const isOurs =
        nodes.length === 1
          ? !isMerged
          : nodes.length === 3 && nodes[0].text === (alias ?? name.text) && is(nodes[1], '.');
      return isOurs && isName(column) && columns.includes(column.text) ? column.text : undefined;
    };
    const conditions = terms.flatMap((term) => conditionsOf(term, columnOf));
    return { name, aliasAt: alias === undefined ? from[last].end : undefined, conditions };
  });
}

/** The terms that must each be true for an expression to be. */
function conjuncts(nodes: Node[]): Node[][] {
  if (nodes.some((node) => is(node, 'or', 'select', 'with', 'values', ','))) return [];
  const terms: Node[][] = [[]];
  let betweens = 0;
  for (const node of nodes) {
    if (is(node, 'between')) betweens++;
    if (!is(node, 'and') || betweens-- > 0) terms[terms.length - 1].push(node);
    else {
      betweens = 0;
      terms.push([]);
    }
  }
  return terms.flatMap((term) => {
    const [first] = term;
    return term.length === 1 && first.kind === 'group' && first.text === '(' ? conjuncts(first.nodes) : [term];
  });
}

function literalOf(nodes: Node[]): string | number | undefined {
  const [node] = nodes;
  if (nodes.length !== 1) return undefined;
  if (node.kind === 'number') return Number(node.text.replaceAll('_', ''));
  return node.kind === 'string' ? node.text : undefined;
}

function conditionsOf(term: Node[], columnOf: (nodes: Node[]) => string | undefined): Condition[] {
  const flag = columnOf(term);
  if (flag === 'own') return [{ column: flag, operator: 'in', values: [1] }];
  const at = term.findIndex((node) => is(node, 'between', 'in', ...Object.keys(MIRRORED)));
  if (at < 0) return [];
  const [left, { text: operator }, right] = [term.slice(0, at), term[at], term.slice(at + 1)];
  const column = columnOf(left);
  if (column === undefined) return compare(columnOf(right), MIRRORED[operator], literalOf(left));
  if (operator === 'between') {
    const [least, most] = [literalOf(right.slice(0, 1)), literalOf(right.slice(2))];
    if (!is(right[1], 'and') || least === undefined || most === undefined) return [];
    return [...compare(column, '>=', least), ...compare(column, '<=', most)];
  }
  if (operator !== 'in') return compare(column, operator, literalOf(right));
  const list = right.length === 1 && right[0].kind === 'group' && right[0].text === '(' ? right[0].nodes : undefined;
  const values = list?.flatMap((node) => literalOf([node]) ?? []);
  const isPlain = list?.every((node, index) => (index % 2 === 1 ? is(node, ',') : literalOf([node]) !== undefined));
  return values && isPlain ? [{ column, operator, values }] : [];
}

function compare(
  column: string | undefined,
  operator: string | undefined,
  value: string | number | undefined,
): Condition[] {
  if (column === undefined || operator === undefined || value === undefined) return [];
  if (operator.startsWith('=')) return [{ column, operator: 'in', values: [value] }];
  return typeof value === 'number' ? [{ column, operator: operator as Comparison, value }] : [];
}
