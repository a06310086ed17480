// What HotSpot accepts as a name or descriptor (JVMS §4.2, §4.3). `major` is the class file's version.
import { dimensionsOf, fieldDescriptorEnd } from './descriptors.js';

export const MAX_DIMENSIONS = 255;
export const MAX_PARAMETER_SLOTS = 255;

/** Before this version, names had to be Java identifiers. */
const FREE_NAMES_VERSION = 49;

const NON_ASCII_PART = String.raw`(?![\x01-\x7f])[\p{L}\p{Nl}\p{Sc}\p{Pc}\p{Nd}\p{Mc}\p{Mn}\p{Cf}\0\x80-\x9f]`;
let identifier: RegExp | undefined;

function isIdentifier(name: string): boolean {
  // Compiling Unicode classes takes a millisecond or two, which only old class files need spend.
  identifier ??= new RegExp(String.raw`^[\p{L}\p{Nl}\p{Sc}\p{Pc}](?:[\w$]|${NON_ASCII_PART})*$`, 'u');
  return identifier.test(name);
}

export function isFieldName(name: string, major: number): boolean {
  return major < FREE_NAMES_VERSION ? isIdentifier(name) : /^[^.;[/]+$/.test(name);
}

export function isMethodName(name: string, major: number): boolean {
  return name === '<init>' || name === '<clinit>' || (isFieldName(name, major) && !/[<>]/.test(name));
}

function isBinaryName(name: string, major: number): boolean {
  if (major < FREE_NAMES_VERSION) return !name.includes('//') && isIdentifier(name.replaceAll('/', '_'));
  return name !== '' && !/[.;[]|^\/|\/\/|\/$/.test(name);
}

/** What a Class constant may hold: a class's name or an array's descriptor. */
export function isClassName(name: string, major: number): boolean {
  return name[0] === '[' ? isFieldDescriptor(name, major) : isBinaryName(name, major);
}

export function isFieldDescriptor(descriptor: string, major: number): boolean {
  const dimensions = dimensionsOf(descriptor);
  if (fieldDescriptorEnd(descriptor, 0) !== descriptor.length || dimensions > MAX_DIMENSIONS) return false;
  return descriptor[dimensions] !== 'L' || isBinaryName(descriptor.slice(dimensions + 1, -1), major);
}

export function isMethodDescriptor(descriptor: string, major: number): boolean {
  if (descriptor[0] !== '(') return false;
  let at = 1;
  while (descriptor[at] !== ')') {
    const end = fieldDescriptorEnd(descriptor, at);
    if (end < 0 || !isFieldDescriptor(descriptor.slice(at, end), major)) return false;
    at = end;
  }
  const returns = descriptor.slice(at + 1);
  return returns === 'V' || isFieldDescriptor(returns, major);
}

/** Of a name in internal form; empty for the unnamed package. */
export function packageOf(className: string): string {
  return className.slice(0, Math.max(className.lastIndexOf('/'), 0));
}

/** A name in internal form as users write it. */
export const dotted = (className: string): string => className.replaceAll('/', '.');
