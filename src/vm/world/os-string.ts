// To the operating system, names of files and variables are bytes in no particular encoding.
import type { Ref } from '../../layout/memory.js';
import type { Vm } from '../vm.js';

/** Bytes, one in each character. */
export type OsString = string;

export function bytesOf(text: OsString): Buffer {
  return Buffer.from(text, 'latin1');
}

/** From one of Node's own strings, which it has read as UTF-8. */
export function fromHost(text: string): OsString {
  return Buffer.from(text).toString('latin1');
}

export function fromCString({ memory }: Vm, address: bigint): OsString {
  const start = Number(address);
  return memory.bytes.toString('latin1', start, memory.bytes.indexOf(0, start));
}

/** As the JDK's C code encodes a string: by the locale, with `?` for what that cannot express. */
export function fromJava(vm: Vm, string: Ref): OsString {
  const text = vm.strings.text(string);
  const encoding = encodingOf(vm);
  if (encoding === 'utf8') return fromHost(text.replace(/\p{Surrogate}/gu, '?'));
  return text.replace(encoding === 'latin1' ? /[^\0-\xff]/gu : /[^\0-\x7f]/gu, '?');
}

export function toJava(vm: Vm, text: OsString): Ref {
  const encoding = encodingOf(vm);
  return vm.strings.create(
    encoding === 'ascii' ? text.replace(/[\x80-\xff]/g, '\ufffd') : bytesOf(text).toString(encoding),
  );
}

export function toByteArray(vm: Vm, text: OsString): Ref {
  return vm.heap.newBytes(bytesOf(text));
}

function encodingOf({ spec }: Vm): 'utf8' | 'latin1' | 'ascii' {
  const name = spec.platform['native.encoding'] ?? 'UTF-8';
  return name === 'UTF-8' ? 'utf8' : name === 'ISO-8859-1' ? 'latin1' : 'ascii';
}
