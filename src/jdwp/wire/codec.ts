// A layout is described once, by composing these, and that gives its reader, its writer and its type.
import { ByteReader, ByteWriter } from '../../classfile/bytes.js';
import { ClassFormatError } from '../../classfile/errors.js';
import { ErrorCode, refuse } from './constants.js';

export interface Codec<T> {
  read(input: ByteReader): T;
  write(output: ByteWriter, value: T): unknown;
}

export type Decoded<C> = C extends Codec<infer T> ? T : never;
export type Shape = Readonly<Record<string, Codec<unknown>>>;
export type Fields<S extends Shape> = { readonly [K in keyof S]: Decoded<S[K]> };

export function encode<T>(codec: Codec<T>, value: T): Uint8Array {
  const output = new ByteWriter();
  codec.write(output, value);
  return output.finish();
}

/** Throws a JdwpError unless the bytes are exactly one such value. */
export function decode<T>(codec: Codec<T>, data: Uint8Array): T {
  const input = new ByteReader(data);
  try {
    const value = codec.read(input);
    return input.atEnd ? value : refuse(ErrorCode.illegalArgument);
  } catch (error) {
    if (error instanceof ClassFormatError) refuse(ErrorCode.illegalArgument);
    throw error;
  }
}

export function converted<W, T>(wire: Codec<W>, from: (value: W) => T, to: (value: T) => W): Codec<T> {
  return { read: (input) => from(wire.read(input)), write: (output, value) => wire.write(output, to(value)) };
}

const scratch = Buffer.alloc(8);

function fixed<T>(size: number, get: () => T, set: (value: T) => unknown): Codec<T> {
  const view = scratch.subarray(0, size);
  return {
    read(input) {
      view.set(input.take(size));
      return get();
    },
    write(output, value) {
      set(value);
      output.put(view);
    },
  };
}

export const nothing: Codec<void> = { read: () => undefined, write: () => undefined };
export const byte: Codec<number> = { read: (input) => input.u1(), write: (output, value) => output.u1(value) };
export const char: Codec<number> = { read: (input) => input.u2(), write: (output, value) => output.u2(value) };
export const int: Codec<number> = { read: (input) => input.u4() | 0, write: (output, value) => output.u4(value) };
export const signedByte = converted(byte, (value) => (value << 24) >> 24, Number);
export const short = converted(char, (value) => (value << 16) >> 16, Number);
export const boolean = converted<number, boolean>(byte, Boolean, Number);
export const letter = converted<number, string>(byte, String.fromCharCode, (text) => text.charCodeAt(0));
export const long = fixed<bigint>(
  8,
  () => scratch.readBigInt64BE(),
  (value) => scratch.writeBigInt64BE(value),
);
export const float = fixed<number>(
  4,
  () => scratch.readFloatBE(),
  (value) => scratch.writeFloatBE(value),
);
export const double = fixed<number>(
  8,
  () => scratch.readDoubleBE(),
  (value) => scratch.writeDoubleBE(value),
);

/** A long that is never beyond 2^53 when it is valid: an id, or an index into code. */
export const smallLong = converted<bigint, number>(long, Number, BigInt);

export const bytes: Codec<Uint8Array> = {
  read: (input) => input.take(input.u4()),
  write: (output, value) => output.u4(value.length).put(value),
};

/** All that is left, for data whose layout only the command's handler can know. */
export const rest: Codec<Uint8Array> = {
  read: (input) => input.take(input.bytes.length - input.at),
  write: (output, value) => output.put(value),
};

export const string = converted<Uint8Array, string>(
  bytes,
  (data) => Buffer.from(data).toString(),
  (text) => Buffer.from(text),
);

export function list<T>(item: Codec<T>): Codec<readonly T[]> {
  return {
    read(input) {
      const length = input.u4();
      // Each item takes a byte at least, so a false count allocates nothing.
      if (length > input.bytes.length - input.at) refuse(ErrorCode.illegalArgument);
      return Array.from({ length }, () => item.read(input));
    },
    write(output, items) {
      output.u4(items.length);
      for (const each of items) item.write(output, each);
    },
  };
}

/** Its fields in the order in which they are declared. */
export function struct<S extends Shape>(shape: S): Codec<Fields<S>> {
  const fields = Object.entries(shape);
  return {
    read: (input) => Object.fromEntries(fields.map(([name, codec]) => [name, codec.read(input)])) as Fields<S>,
    write: (output, value) => fields.forEach(([name, codec]) => codec.write(output, value[name])),
  };
}

type Variant<V extends Record<number, Shape>> = {
  [K in keyof V & number]: { readonly kind: K } & Fields<V[K]>;
}[keyof V & number];

/** A byte, `kind`, and then the fields of that kind. */
export function variants<V extends Record<number, Shape>>(shapes: V): Codec<Variant<V>> {
  const codecs = new Map(Object.entries(shapes).map(([kind, shape]) => [Number(kind), struct(shape)]));
  const codecOf = (kind: number): Codec<Fields<Shape>> => codecs.get(kind) ?? refuse(ErrorCode.illegalArgument);
  return {
    read(input) {
      const kind = input.u1();
      return { kind, ...codecOf(kind).read(input) } as Variant<V>;
    },
    write: (output, value) => codecOf(value.kind).write(output.u1(value.kind), value),
  };
}
