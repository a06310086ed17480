import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { reasonOf, UserError } from './errors.js';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'latin1';

/** By the byte-order mark; else by where the zero bytes of ASCII in UTF-16 fall; else UTF-8 if it is valid. */
export function encodingOf(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const sample = bytes.subarray(0, 512);
  const zeros = [0, 0];
  sample.forEach((byte, index) => (zeros[index & 1] += byte === 0 ? 1 : 0));
  if (Math.max(...zeros) > sample.length / 8) return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'latin1';
}

/** Decodes a text file as people save them. The result has no byte-order mark, and its lines end in `\n`. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const text = encoding === 'latin1' ? Buffer.from(bytes).toString(encoding) : new TextDecoder(encoding).decode(bytes);
  return text.replace(/\r\n?/g, '\n');
}

export function readText(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw new UserError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}

// Controls but tab and newline, and the marks that reorder text.
// eslint-disable-next-line no-control-regex
const UNPRINTABLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** Escapes what a terminal would obey instead of showing. Valid JSON stays valid. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** At most `width` characters, the last an ellipsis if some were cut. */
export function shortened(text: string, width: number): string {
  return text.length > width ? `${text.slice(0, width - 1)}…` : text;
}

/** `1,234,567`. `toLocaleString` would spend 20 ms on loading locale data. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 step`, `1,000 steps`. */
export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatSize(bytes: number): string {
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), units.length - 1);
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${units[power]}`;
}
