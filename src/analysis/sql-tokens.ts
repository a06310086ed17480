// As much of SQLite's lexical grammar as finding the clauses of a query takes.

export interface Token {
  readonly kind: 'word' | 'quoted' | 'string' | 'number' | 'symbol';
  /** A word or quoted name is in lower case; quotes are removed. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** What stands between parentheses, or between CASE and END. */
export interface Group {
  readonly kind: 'group';
  readonly text: '(' | 'case';
  readonly nodes: Node[];
  end: number;
}

export type Node = Token | Group;

const PATTERNS = {
  space: /\s+|--.*|\/\*[^]*?(?:\*\/|$)/,
  string: /'(?:[^']|'')*'/,
  quoted: /"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]/,
  number: /\d[\d_]*(?:\.\d*)?(?:[eE][-+]?\d+)?(?![\w$])/,
  word: /[\w$\u0080-\uffff]+/,
  symbol: /<=|>=|==|<>|!=|<<|>>|->>?|[^]/,
};

const KINDS = Object.keys(PATTERNS) as (keyof typeof PATTERNS)[];
const ANY_TOKEN = new RegExp(KINDS.map((kind) => `(${PATTERNS[kind].source})`).join('|'), 'g');

export function tokenize(sql: string): Token[] {
  return [...sql.matchAll(ANY_TOKEN)].flatMap((match) => {
    const [raw] = match;
    const kind = KINDS.find((_, index) => match[index + 1] !== undefined) ?? 'space';
    if (kind === 'space') return [];
    const bare = kind === 'string' || kind === 'quoted' ? raw.slice(1, -1).replaceAll(raw[0] + raw[0], raw[0]) : raw;
    return {
      kind,
      text: kind === 'string' ? bare : bare.toLowerCase(),
      start: match.index,
      end: match.index + raw.length,
    };
  });
}

/** Whether a node is one of these keywords or symbols. */
export function is(node: Node | undefined, ...texts: string[]): boolean {
  return (node?.kind === 'word' || node?.kind === 'symbol') && texts.includes(node.text);
}

export function isName(node: Node | undefined): node is Token {
  return node?.kind === 'word' || node?.kind === 'quoted';
}

/** The top level, and after it every group at any depth. */
export function groupTokens(tokens: readonly Token[]): Node[][] {
  const levels: Node[][] = [[]];
  const open: Group[] = [];
  for (const token of tokens) {
    const group = open.at(-1);
    const nodes = group?.nodes ?? levels[0];
    if (is(token, '(', 'case')) {
      const inner: Group = { kind: 'group', text: is(token, '(') ? '(' : 'case', nodes: [], end: token.end };
      nodes.push(inner);
      open.push(inner);
      levels.push(inner.nodes);
    } else if (group && is(token, group.text === '(' ? ')' : 'end')) {
      group.end = token.end;
      open.pop();
    } else nodes.push(token);
  }
  return levels;
}
