// What a client sends is only JSON, whatever the protocol's types promise.
import { UserError } from '../support/errors.js';

const isString = (value: unknown): boolean => typeof value === 'string';
const isObject = (value: unknown): value is object => typeof value === 'object' && !!value && !Array.isArray(value);
const isListOf = (value: unknown, test: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(test);

const KINDS = {
  string: ['a string', isString],
  strings: ['a string or a list of strings', (value) => isString(value) || isListOf(value, isString)],
  integer: ['a whole number', Number.isSafeInteger],
  count: ['a whole number, 0 or more', (value) => Number.isSafeInteger(value) && Number(value) >= 0],
  boolean: ['true or false', (value) => typeof value === 'boolean'],
  object: ['an object', isObject],
  objects: ['a list of objects', (value) => isListOf(value, isObject)],
} satisfies Record<string, [string, (value: unknown) => boolean]>;

type Kind = keyof typeof KINDS;

/** By name. A kind that ends in `?` may be left out. */
export type Shape = Readonly<Record<string, Kind | `${Kind}?`>>;

/** The arguments, without those that are null, which some clients send for "none". */
export function checked<T>(args: unknown, shape: Shape): T {
  const given = Object.fromEntries(Object.entries(isObject(args) ? args : {}).filter(([, value]) => value !== null));
  for (const [name, kind] of Object.entries(shape)) {
    const [wanted, fits] = KINDS[kind.replace('?', '') as Kind];
    const value: unknown = given[name];
    if (value === undefined ? kind.endsWith('?') : fits(value)) continue;
    throw new UserError(`"${name}" must be ${wanted}, but is ${JSON.stringify(value) ?? 'missing'}.`);
  }
  return given as T;
}
