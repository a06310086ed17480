// Java's tokens (JLS §3), as far as expressions have them.
import type { Datum } from '../display.js';
import { ExpressionError } from './errors.js';

export interface Token {
  readonly kind: 'name' | 'symbol' | 'literal' | 'end';
  readonly text: string;
  readonly at: number;
  readonly value?: Datum;
  /** 2147483648 or 9223372036854775808L, which only a minus may precede. */
  readonly needsMinus?: boolean;
}

const NAME = /[\p{L}\p{Sc}_][\p{L}\p{N}\p{M}\p{Sc}_]*/uy;
const SYMBOL = />>>|<<|>>|[<>=!]=|&&|\|\||\+\+|--|->|::|[-+*/%&|^~!<>?:.,()[\]{}=]/y;
/** Wider than a number can be, so that a malformed one is reported whole. */
const NUMBER = /0[xX][\w.]*(?:(?<=[pP])[-+]\w*)?|(?:\d|\.\d)[\w.]*(?:(?<=[eE])[-+]\w*)?/y;
const QUOTED = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'/y;
const ESCAPE = /\\(?:u+([\da-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|([^]))/g;
const ESCAPED: Readonly<Record<string, string | undefined>> = {
  ...{ b: '\b', t: '\t', n: '\n', f: '\f', r: '\r', s: ' ' },
  ...{ '"': '"', "'": "'", '\\': '\\' },
};
const CONSTANTS = new Map<string, Datum>([
  ['true', { kind: 'boolean', value: 1 }],
  ['false', { kind: 'boolean', value: 0 }],
  ['null', { kind: 'null' }],
]);

type Fail = (reason: string, offset?: number) => never;

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < source.length;) {
    if (/\s/.test(source[at])) at++;
    else at += tokens[tokens.push(tokenAt(source, at)) - 1].text.length;
  }
  return [...tokens, { kind: 'end', text: '', at: source.length }];
}

function tokenAt(source: string, at: number): Token {
  const fail: Fail = (reason, offset = 0) => {
    throw new ExpressionError(reason, source, at + offset);
  };
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(source)?.[0];
  };
  let text: string | undefined;
  if ((text = match(NAME)))
    return { kind: CONSTANTS.has(text) ? 'literal' : 'name', text, at, value: CONSTANTS.get(text) };
  if ((text = match(NUMBER))) return { kind: 'literal', text, at, ...numberOf(text, fail) };
  if ((text = match(QUOTED))) return { kind: 'literal', text, at, value: quotedOf(text, fail) };
  if ((text = match(SYMBOL))) return { kind: 'symbol', text, at };
  const [char] = source.slice(at, at + 2);
  if (/["']/.test(char)) return fail('This quote is not closed.');
  return fail(/[“”‘’]/.test(char) ? `Use a straight quote, not ${char}.` : `An expression cannot have ${char}.`);
}

function quotedOf(literal: string, fail: Fail): Datum {
  const text = literal
    .slice(1, -1)
    .replace(ESCAPE, (_, unicode: string | undefined, octal: string | undefined, char: string, offset: number) => {
      if (unicode ?? octal) return String.fromCharCode(unicode ? parseInt(unicode, 16) : parseInt(octal ?? '', 8));
      return ESCAPED[char] ?? fail(`Java has no escape \\${char}.`, offset + 1);
    });
  if (literal[0] === '"') return { kind: 'text', text };
  return text.length === 1
    ? { kind: 'char', value: text.charCodeAt(0) }
    : fail('A char is one character. A string takes double quotes.');
}

function numberOf(literal: string, fail: Fail): Pick<Token, 'value' | 'needsMinus'> {
  const text = literal.replace(/(?<=[\da-f])_+(?=[\da-f])/gi, '').toLowerCase();
  const [, digits, suffix] = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(l?)$/.exec(text) ?? [];
  if (digits) {
    const bits = suffix ? 64 : 32;
    const magnitude = BigInt(digits.replace(/^0(?=\d)/, '0o'));
    const limit = digits[0] === '0' ? (1n << BigInt(bits)) - 1n : 1n << BigInt(bits - 1);
    if (magnitude > limit) fail(tooLarge(literal));
    const value = BigInt.asIntN(bits, magnitude);
    const needsMinus = digits[0] !== '0' && magnitude === limit;
    return { value: suffix ? { kind: 'long', value } : { kind: 'int', value: Number(value) }, needsMinus };
  }
  const [, whole, fraction = '', power] = /^0x([\da-f]*)(?:\.([\da-f]*))?p([-+]?\d+)[fd]?$/.exec(text) ?? [];
  const isDecimal = /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?[fd]?$/.test(text) && /[.efd]/.test(text);
  if (!isDecimal && !(power && whole + fraction)) fail(`${literal} is not a number.`);
  const exact = isDecimal
    ? parseFloat(text)
    : (parseInt(whole + fraction, 16) / 16 ** fraction.length) * 2 ** Number(power);
  const value = text.endsWith('f') ? Math.fround(exact) : exact;
  const kind = text.endsWith('f') ? 'float' : 'double';
  return Number.isFinite(value) ? { value: { kind, value } } : fail(`${literal} is too large for a ${kind}.`);
}

export function tooLarge(literal: string): string {
  return /l$/i.test(literal)
    ? `${literal} is too large for a long.`
    : `${literal} is too large for an int. A long ends in L.`;
}
