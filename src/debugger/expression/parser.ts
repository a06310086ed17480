// Java's expressions (JLS §15), without those that assign, and without lambdas and switches.
import { letterOf } from '../../classfile/descriptors.js';
import type { Datum } from '../display.js';
import { ExpressionError } from './errors.js';
import { type Token, tokenize, tooLarge } from './tokens.js';

export interface TypeName {
  readonly name: string;
  readonly dimensions: number;
}

/** `at` is the offset that an error in it points to. */
export type Node = { readonly at: number } & (
  | { readonly kind: 'literal'; readonly value: Datum }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'member'; readonly target: Node; readonly name: string }
  | { readonly kind: 'index'; readonly target: Node; readonly index: Node }
  | { readonly kind: 'call'; readonly target?: Node; readonly name: string; readonly args: readonly Node[] }
  | { readonly kind: 'new'; readonly type: TypeName; readonly args: readonly Node[] }
  | { readonly kind: 'newArray'; readonly type: TypeName; readonly lengths: readonly Node[] }
  | { readonly kind: 'arrayOf'; readonly type: TypeName; readonly elements: readonly Node[] }
  | { readonly kind: 'class'; readonly type: TypeName }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Node }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Node; readonly right: Node }
  | { readonly kind: 'conditional'; readonly test: Node; readonly ifTrue: Node; readonly ifFalse: Node }
  | { readonly kind: 'cast'; readonly type: TypeName; readonly operand: Node }
  | { readonly kind: 'instanceof'; readonly type: TypeName; readonly operand: Node; readonly binding?: string }
);

/** Loosest first. */
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >= instanceof', '<< >> >>>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((operators, level) => operators.split(' ').map((each) => [each, level + 1])));

/** These keep the parser and the evaluator within the host's stack. */
const MOST_NESTING = 100;
const MOST_TOKENS = 1000;

const CHANGES = 'A recording cannot be changed; "trace resume --set" branches from it.';
const UNSUPPORTED = new Map([
  ['=', `Use == to compare. ${CHANGES}`],
  ['++', CHANGES],
  ['--', CHANGES],
  ['->', 'Lambdas are not supported.'],
  ['::', 'Method references are not supported.'],
]);

export function parse(source: string): Node {
  const parser = new Parser(source);
  return parser.finish(parser.expression());
}

/** `target = value` */
export function parseAssignment(source: string): { target: Node; value: Node } {
  const parser = new Parser(source);
  const target = parser.expression();
  parser.expect('=');
  return { target, value: parser.finish(parser.expression()) };
}

class Parser {
  private readonly tokens: Token[];
  private index = 0;
  private nesting = 0;

  constructor(private readonly source: string) {
    this.tokens = tokenize(source.replace(/[;\s]+$/, ''));
    if (this.tokens.length > MOST_TOKENS) this.fail('The expression is too long.', this.tokens[MOST_TOKENS]);
  }

  expression(): Node {
    const test = this.binary(1);
    const { at } = this.next;
    if (!this.accept('?')) return test;
    const ifTrue = this.nested(() => this.expression());
    this.expect(':');
    return { kind: 'conditional', at, test, ifTrue, ifFalse: this.nested(() => this.expression()) };
  }

  finish(node: Node): Node {
    return this.next.kind === 'end' ? node : this.unexpected('an operator');
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) this.unexpected(symbol);
  }

  private get next(): Token {
    return this.tokens[this.index];
  }

  private accept(text: string): boolean {
    const isThere = this.next.text === text;
    if (isThere) this.index++;
    return isThere;
  }

  private binary(level: number): Node {
    for (let left = this.unary(); ;) {
      const { text: operator, at } = this.next;
      const precedence = PRECEDENCE.get(operator) ?? 0;
      if (precedence < level) return left;
      this.index++;
      if (operator === 'instanceof') left = this.instanceOf(left);
      else left = { kind: 'binary', at, operator, left, right: this.binary(precedence + 1) };
    }
  }

  private instanceOf(operand: Node): Node {
    const { at } = this.next;
    const type = this.type();
    const isPattern = this.next.kind === 'name' && this.next.text !== 'instanceof';
    return { kind: 'instanceof', at, operand, type, binding: isPattern ? this.name('a variable') : undefined };
  }

  private unary(): Node {
    const { text, at } = this.next;
    const following = this.tokens.at(this.index + 1);
    if (text === '-' && following?.needsMinus && following.value) {
      this.index += 2;
      return { kind: 'literal', at, value: following.value };
    }
    if (['+', '-', '!', '~'].some((operator) => this.accept(operator))) {
      return { kind: 'unary', at, operator: text, operand: this.nested(() => this.unary()) };
    }
    const type = this.cast();
    return type
      ? { kind: 'cast', at: at + 1, type, operand: this.nested(() => this.unary()) }
      : this.selectors(this.primary());
  }

  /** JLS §15.16: `(a) - b` is a cast only if `a` is a primitive type. */
  private cast(): TypeName | undefined {
    const start = this.index;
    const type = this.accept('(') ? this.optionalType() : undefined;
    if (type && this.accept(')')) {
      const { kind, text } = this.next;
      const isOperand = kind === 'symbol' ? '(!~'.includes(text) : kind !== 'end' && text !== 'instanceof';
      if (isOperand || letterOf(type.name)) return type;
    }
    this.index = start;
    return undefined;
  }

  private primary(): Node {
    const { text, at, value, needsMinus } = this.next;
    if (needsMinus) this.fail(tooLarge(text));
    if (value) {
      this.index++;
      return { kind: 'literal', at, value };
    }
    if (this.accept('(')) return this.enclosed(')');
    if (this.accept('new')) return this.creation();
    const type = this.classLiteral();
    if (type) return { kind: 'class', at, type };
    const name = this.name('a value');
    return this.accept('(') ? { kind: 'call', at, name, args: this.args() } : { kind: 'name', at, name };
  }

  private classLiteral(): TypeName | undefined {
    const start = this.index;
    const type = this.optionalType();
    if (type && this.accept('.') && this.accept('class')) return type;
    this.index = start;
    return undefined;
  }

  private selectors(target: Node): Node {
    for (;;) {
      const bracket = this.next.at;
      if (this.accept('[')) target = { kind: 'index', at: bracket, target, index: this.enclosed(']') };
      else if (this.accept('.')) {
        this.skipTypeArguments();
        const { at } = this.next;
        const name = this.name('a field or method');
        target = this.accept('(')
          ? { kind: 'call', at, target, name, args: this.args() }
          : { kind: 'member', at, target, name };
      } else return target;
    }
  }

  private creation(): Node {
    const { at } = this.next;
    const type = this.type();
    if (type.dimensions > 0) return this.initializer(type);
    const lengths: Node[] = [];
    while (this.next.text === '[' && this.tokens[this.index + 1].text !== ']' && this.accept('[')) {
      lengths.push(this.enclosed(']'));
    }
    if (lengths.length > 0) {
      return { kind: 'newArray', at, type: { ...type, dimensions: lengths.length + this.dimensions() }, lengths };
    }
    this.expect('(');
    return { kind: 'new', at, type, args: this.args() };
  }

  private initializer(type: TypeName): Node {
    const { at } = this.next;
    const element = (): Node =>
      this.next.text === '{' && type.dimensions > 1
        ? this.initializer({ ...type, dimensions: type.dimensions - 1 })
        : this.expression();
    const elements: Node[] = [];
    this.expect('{');
    while (!this.accept('}')) {
      elements.push(this.nested(element));
      if (this.next.text !== '}') this.expect(',');
    }
    return { kind: 'arrayOf', at, type, elements };
  }

  private enclosed(closing: string): Node {
    const node = this.nested(() => this.expression());
    this.expect(closing);
    return node;
  }

  private args(): Node[] {
    const nodes: Node[] = [];
    if (this.accept(')')) return nodes;
    do nodes.push(this.nested(() => this.expression()));
    while (this.accept(','));
    this.expect(')');
    return nodes;
  }

  private type(): TypeName {
    return this.optionalType() ?? this.unexpected('a type');
  }

  private optionalType(): TypeName | undefined {
    if (this.next.kind !== 'name') return undefined;
    let name = this.name('a type');
    const goesOn = ({ kind, text }: Token): boolean => kind === 'name' && text !== 'class';
    while (this.next.text === '.' && goesOn(this.tokens[this.index + 1]) && this.accept('.')) {
      name += `.${this.name('a type')}`;
    }
    this.skipTypeArguments();
    return { name, dimensions: this.dimensions() };
  }

  /** Types are erased at run time. */
  private skipTypeArguments(): void {
    for (let index = this.index, open = 0; this.next.text === '<'; index++) {
      const { kind, text } = this.tokens[index];
      if (text === '<') open++;
      else if (/^>+$/.test(text)) open -= text.length;
      else if (kind !== 'name' && !/^[?,.[\]]$/.test(text)) return;
      if (open === 0) this.index = index + 1;
      if (open <= 0) return;
    }
  }

  private dimensions(): number {
    let count = 0;
    for (; this.next.text === '[' && this.tokens[this.index + 1].text === ']'; count++) this.index += 2;
    return count;
  }

  private name(wanted: string): string {
    return this.next.kind === 'name' ? this.tokens[this.index++].text : this.unexpected(wanted);
  }

  private nested(parseInner: () => Node): Node {
    if (++this.nesting > MOST_NESTING) this.fail('The expression is nested too deeply.');
    const node = parseInner();
    this.nesting--;
    return node;
  }

  private unexpected(wanted: string): never {
    const { kind, text } = this.next;
    return this.fail(
      UNSUPPORTED.get(text) ?? `Expected ${wanted}, but ${kind === 'end' ? 'the expression ends' : `found ${text}`}.`,
    );
  }

  private fail(reason: string, token = this.next): never {
    throw new ExpressionError(reason, this.source, token.at);
  }
}
