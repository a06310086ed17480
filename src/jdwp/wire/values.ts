// The ids, locations and values that commands and events are made of.
import type { Primitive } from '../../layout/memory.js';
import { byte, char, type Codec, converted, type Decoded, double, float, int, letter, list, long } from './codec.js';
import { nothing, short, signedByte, smallLong, struct } from './codec.js';
import { ErrorCode, refuse } from './constants.js';

/** Of an object, type, method, field or frame. 0 is null. */
export const id = smallLong;
export const ID_SIZE = 8;

export const taggedType = { typeTag: byte, type: id };
export const location = struct({ ...taggedType, method: id, index: smallLong });
export type WireLocation = Decoded<typeof location>;

/** A tag is the first letter of a descriptor, or one of the small letters for special objects. */
export interface Tagged {
  readonly tag: string;
  /** An object's is its id. */
  readonly value: Primitive;
}

const OBJECT_TAGS = 'L[stglc';
const PRIMITIVES: Readonly<Record<string, Codec<Primitive> | undefined>> = {
  Z: byte,
  B: signedByte,
  C: char,
  S: short,
  I: int,
  J: long,
  F: float,
  D: double,
  V: converted(
    nothing,
    () => 0,
    () => undefined,
  ),
};

export const isObjectTag = (tag: string): boolean => OBJECT_TAGS.includes(tag);

/** A value whose tag is known from elsewhere. */
export function untagged(tag: string): Codec<Tagged> {
  const content: Codec<Primitive> = isObjectTag(tag) ? id : (PRIMITIVES[tag] ?? refuse(ErrorCode.invalidTag));
  return converted<Primitive, Tagged>(
    content,
    (value) => ({ tag, value }),
    ({ value }) => value,
  );
}

/** A field's id, and then a value of its type. */
export function fieldValue(tagOf: (field: number) => string): Codec<{ field: number; value: Tagged }> {
  return {
    read(input) {
      const field = id.read(input);
      return { field, value: untagged(tagOf(field)).read(input) };
    },
    write(output, { field, value }) {
      id.write(output, field);
      untagged(value.tag).write(output, value);
    },
  };
}

/** A tag, and then what it calls for. */
function afterTag<T extends { readonly tag: string }>(content: (tag: string) => Codec<T>): Codec<T> {
  return {
    read: (input) => content(letter.read(input)).read(input),
    write(output, value) {
      letter.write(output, value.tag);
      content(value.tag).write(output, value);
    },
  };
}

export const tagged = afterTag(untagged);

/** Elements of an array. Only objects have tags of their own. */
export const region = afterTag((tag) =>
  converted(
    list(isObjectTag(tag) ? tagged : untagged(tag)),
    (values) => ({ tag, values }),
    ({ values }) => values,
  ),
);
