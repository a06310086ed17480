// Specs: JSON files that describe a class with one method, in the format of ISEL-HGU/class-file-generator.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { messageOf, UserError } from '../support/errors.js';
import { statOf } from '../support/files.js';
import { nearest } from '../support/spelling.js';
import { encodingOf, formatSize, readText } from '../support/text.js';
import { Access } from './access.js';
import { ClassBuilder } from './builder.js';
import { NEWEST_VERSION, OLDEST_VERSION } from './class-file.js';
import { CodeBuilder } from './code-builder.js';
import { parseMethodDescriptor } from './descriptors.js';
import { ClassFormatError } from './errors.js';
import { isFieldName, isMethodDescriptor, isMethodName, MAX_PARAMETER_SLOTS } from './names.js';
import { Op } from './op.js';
import { PoolBuilder } from './pool-builder.js';
import { assemble, quote } from './spec/assemble.js';

/** The class that a spec describes. It is well formed, but its code may not pass the verifier. */
export interface Spec {
  /** In internal form, with its package. */
  className: string;
  methodName: string;
  descriptor: string;
  bytes: Uint8Array;
  /** False if the name was derived from the content. */
  isNamed: boolean;
  /** By the pc of an instruction, its index in `bytecode`. */
  indexes: ReadonlyMap<number, number>;
}

/** Many times what the longest method takes, with one indented mnemonic a line, in UTF-16. */
const MAX_SPEC_SIZE = 16_000_000;

const KEYS = ['version', 'packagename', 'classname', 'methodname', 'methodDesc', 'bytecode'] as const;
type Key = (typeof KEYS)[number];
type Values = Partial<Record<Key, unknown>>;

/** Names that people guess, which no spelling check would catch. */
const GUESSES: Readonly<Record<string, Key>> = {
  package: 'packagename',
  class: 'classname',
  method: 'methodname',
  desc: 'methodDesc',
  descriptor: 'methodDesc',
  methoddescriptor: 'methodDesc',
  signature: 'methodDesc',
  code: 'bytecode',
  instructions: 'bytecode',
  opcodes: 'bytecode',
  bytestrings: 'bytecode',
};

export const isSpecPath = (path: string): boolean => /\.json$/i.test(path);

export function loadSpec(path: string): Spec {
  if ((statOf(path)?.size ?? 0) > MAX_SPEC_SIZE)
    throw new UserError(`${path}: a spec may be ${formatSize(MAX_SPEC_SIZE)} at most.`);
  const spec = parseSpec(readText(path), path);
  // Any code page reads as Latin-1 without complaint, and a wrong guess would go into the class's name.
  if (
    /[\x80-\xff]/.test(spec.className + spec.methodName + spec.descriptor) &&
    encodingOf(readFileSync(path)) === 'latin1'
  ) {
    throw new UserError(`${path}: a name has letters outside ASCII, in an unknown encoding. Save the file as UTF-8.`);
  }
  return spec;
}

/** `source` names the spec in errors. */
export function parseSpec(text: string, source: string): Spec {
  try {
    return generate(readValues(text));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`${source}: ${error.message}${error instanceof ClassFormatError ? '.' : ''}`);
  }
}

function parseJson(text: string): unknown {
  if (text.trim() === '') throw new UserError('the file is empty. The smallest spec is {}.');
  try {
    return JSON.parse(text);
  } catch (error) {
    const [, reason, position] = /^(.*?)(?: in JSON)?(?: at position (\d+).*)?$/s.exec(messageOf(error)) ?? [];
    const line = position ? ` on line ${text.slice(0, Number(position)).split('\n').length}` : '';
    throw new UserError(`not valid JSON${line}: ${reason.replace(/\s+/g, ' ')}.`);
  }
}

/** Keys that resemble none of ours are left alone: tools keep notes such as a score in their specs. */
function readValues(text: string): Values {
  const json = parseJson(text);
  if (typeof json !== 'object' || json === null || Array.isArray(json)) {
    throw new UserError(`a spec is a JSON object such as {"bytecode": [177]}, not ${quote(json)}.`);
  }
  const values: Values = {};
  for (const [written, value] of Object.entries(json)) {
    const lower = written.toLowerCase();
    const key = KEYS.find((each) => each.toLowerCase() === lower);
    if (key && key in values) throw new UserError(`"${key}" is given twice, once as ${quote(written)}. Remove one.`);
    if (key) values[key] = value;
    else {
      const guess = lower.replace(/[-_ ]/g, '');
      const meant = Object.hasOwn(GUESSES, guess) ? GUESSES[guess] : nearest(guess, KEYS);
      if (meant) throw new UserError(`unknown key ${quote(written)}. Did you mean "${meant}"?`);
    }
  }
  return values;
}

function generate(values: Values): Spec {
  const refuse = (key: Key, rule: string): never => {
    throw new UserError(`"${key}" must be ${rule}, not ${quote(values[key])}.`);
  };
  const text = (key: Key, fallback: string, rule: string, isValid: (value: string) => boolean): string => {
    const value = values[key];
    if (value === undefined) return fallback;
    if (typeof value !== 'string') return refuse(key, 'a string');
    return isValid(value.trim()) ? value.trim() : refuse(key, rule);
  };
  const { version: major = 55, bytecode = [Op.return] } = values;
  if (typeof major !== 'number' || !Number.isInteger(major) || major < OLDEST_VERSION || major > NEWEST_VERSION) {
    return refuse('version', `a class file version from ${OLDEST_VERSION} to ${NEWEST_VERSION} (55 is Java 11)`);
  }
  // Each of these becomes a file's or a folder's name, so it holds nothing that any system reads as part of a path.
  const isSegment = (name: string): boolean => isFieldName(name, major) && !/[\\:\p{Cc}\p{Cs}]/u.test(name);
  const packageName = text(
    'packagename',
    'gen',
    'names joined by dots or slashes, such as "my.gen", outside "java"',
    (name) => name === '' || (name.split(/[./]/).every(isSegment) && !/^java($|[./])/.test(name)),
  ).replaceAll('.', '/');
  const givenName = text('classname', '', 'a simple name such as "Add", with the package in "packagename"', isSegment);
  const methodName = text(
    'methodname',
    'solve',
    'a name such as "solve"',
    (name) => name[0] !== '<' && isMethodName(name, major),
  );
  const descriptor = text(
    'methodDesc',
    '()V',
    `a method descriptor such as "(II)I", with fewer than ${MAX_PARAMETER_SLOTS} parameter slots`,
    (value) => isMethodDescriptor(value, major) && parseMethodDescriptor(value).slots < MAX_PARAMETER_SLOTS,
  );
  if (!Array.isArray(bytecode)) return refuse('bytecode', 'an array of opcodes and operands');
  if (bytecode.length === 0)
    throw new UserError('"bytecode" is empty. A method needs an instruction, such as 177 (return).');

  const simpleName = givenName || derivedName([major, packageName, methodName, descriptor], bytecode);
  const className = packageName ? `${packageName}/${simpleName}` : simpleName;
  const builder = new ClassBuilder({ name: className, major, access: Access.public }).defaultConstructor();
  let indexes = new Map<number, number>();
  builder.method(Access.public, methodName, descriptor, (code) => (indexes = assemble(bytecode, code)));
  return { className, methodName, descriptor, bytes: builder.build(), isNamed: givenName !== '', indexes };
}

/** From the code and not the text, so that layout, key order and mnemonics do not change the name. */
function derivedName(header: unknown[], bytecode: unknown[]): string {
  const code = new CodeBuilder(new PoolBuilder());
  assemble(bytecode, code);
  const hash = createHash('sha256').update(JSON.stringify(header)).update(code.finish().bytes);
  return `GeneratedClass${hash.digest().readUIntBE(0, 6)}`;
}
