// Field and method descriptors: JVMS §4.3.
import { ClassFormatError } from './errors.js';

export interface MethodDescriptor {
  readonly parameters: string[];
  readonly returns: string;
  /** Of the parameters, without a receiver. */
  readonly slots: number;
}

export const PRIMITIVE_NAMES: Readonly<Record<string, string>> = {
  Z: 'boolean',
  B: 'byte',
  C: 'char',
  S: 'short',
  I: 'int',
  J: 'long',
  F: 'float',
  D: 'double',
  V: 'void',
};

const PRIMITIVE_LETTERS = new Map(Object.entries(PRIMITIVE_NAMES).map(([letter, name]) => [name, letter]));

/** JLS §4.10.3. */
export const ARRAY_SUPERTYPES = ['Ljava/lang/Object;', 'Ljava/lang/Cloneable;', 'Ljava/io/Serializable;'];

/** The descriptor of the primitive type with this name, if it is one. */
export function letterOf(name: string): string | undefined {
  return PRIMITIVE_LETTERS.get(name);
}

export function slotsOf(descriptor: string): 0 | 1 | 2 {
  return descriptor === 'V' ? 0 : descriptor === 'J' || descriptor === 'D' ? 2 : 1;
}

export function isReference(descriptor: string): boolean {
  return descriptor[0] === 'L' || descriptor[0] === '[';
}

export function dimensionsOf(descriptor: string): number {
  let dimensions = 0;
  while (descriptor[dimensions] === '[') dimensions++;
  return dimensions;
}

/** The name that a Class constant gives to a reference type: arrays keep their descriptor. */
export function classNameOf(descriptor: string): string {
  return descriptor[0] === 'L' ? descriptor.slice(1, -1) : descriptor;
}

/** The inverse of `classNameOf`. */
export function descriptorOf(className: string): string {
  return className[0] === '[' ? className : `L${className};`;
}

/** As source code spells a type: `int[]`, `java.util.Map$Entry`. */
export function javaTypeName(descriptor: string): string {
  const dimensions = dimensionsOf(descriptor);
  const element = descriptor.slice(dimensions);
  const name = element.length === 1 ? PRIMITIVE_NAMES[element] : classNameOf(element).replaceAll('/', '.');
  return name + '[]'.repeat(dimensions);
}

/** Where the field descriptor that begins at `start` ends, or -1 if none begins there. */
export function fieldDescriptorEnd(text: string, start: number): number {
  let at = start;
  while (text[at] === '[') at++;
  if (text[at] === 'L') return text.indexOf(';', at) + 1 || -1;
  return at < text.length && 'ZBCSIJFD'.includes(text[at]) ? at + 1 : -1;
}

const parsed = new Map<string, MethodDescriptor>();

/** The result is cached and shared: do not change it. */
export function parseMethodDescriptor(descriptor: string): MethodDescriptor {
  const known = parsed.get(descriptor);
  if (known) return known;
  const parameters: string[] = [];
  let slots = 0;
  let at = descriptor[0] === '(' ? 1 : -1;
  while (at > 0 && descriptor[at] !== ')') {
    const end = fieldDescriptorEnd(descriptor, at);
    const parameter = descriptor.slice(at, end);
    parameters.push(parameter);
    slots += slotsOf(parameter);
    at = end;
  }
  const returns = descriptor.slice(at + 1);
  if (at < 0 || (returns !== 'V' && fieldDescriptorEnd(returns, 0) !== returns.length)) {
    throw new ClassFormatError(`Illegal method signature "${descriptor}"`);
  }
  const result = { parameters, returns, slots };
  parsed.set(descriptor, result);
  return result;
}
