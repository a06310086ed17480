// Finds the names inside annotations (JVMS §4.7.16 to §4.7.22).
import { readerOf } from './attributes.js';
import type { Attribute } from './class-file.js';
import type { ConstantPool } from './constant-pool.js';
import { ClassFormatError } from './errors.js';

/** A type that an annotation mentions, perhaps with one of its members: an annotation's element or an enum's constant. */
export interface AnnotationName {
  descriptor: string;
  member?: {
    kind: 'element' | 'constant';
    name: string;
    /** Of its pool index, in the attribute's data. */ offset: number;
  };
}

/** Java forbids cyclic annotation types, so real nesting is a handful deep. */
const MAX_NESTING = 64;

/** The bytes of `target_info` by `target_type`, where that is not two: JVMS §4.7.20.1. */
const TARGET_SIZES: Readonly<Record<number, number | undefined>> = {
  0x00: 1,
  0x01: 1,
  0x13: 0,
  0x14: 0,
  0x15: 0,
  0x16: 1,
  0x47: 3,
  0x48: 3,
  0x49: 3,
  0x4a: 3,
  0x4b: 3,
};
const LOCAL_VARIABLE_TARGETS = [0x40, 0x41];

/** Nothing for an attribute that holds no annotations. */
export function annotationNames(pool: ConstantPool, { name, data }: Attribute): AnnotationName[] {
  const names: AnnotationName[] = [];
  const input = readerOf(name, data);
  const member = (descriptor: string, kind: 'element' | 'constant'): void => {
    names.push({ descriptor, member: { kind, offset: input.at, name: pool.utf8(input.u2()) } });
  };
  const value = (depth: number): void => {
    if (depth > MAX_NESTING) throw new ClassFormatError(`Annotations are nested more than ${MAX_NESTING} deep`);
    const tag = String.fromCharCode(input.u1());
    if (tag === '@') annotation(depth + 1);
    else if (tag === '[') input.list(() => value(depth + 1));
    else if (tag === 'e') member(pool.utf8(input.u2()), 'constant');
    else if (tag === 'c') names.push({ descriptor: pool.utf8(input.u2()) });
    else input.skip(2);
  };
  const annotation = (depth = 0): void => {
    const descriptor = pool.utf8(input.u2());
    names.push({ descriptor });
    input.list(() => {
      member(descriptor, 'element');
      value(depth);
    });
  };
  const typeAnnotation = (): void => {
    const target = input.u1();
    input.skip(LOCAL_VARIABLE_TARGETS.includes(target) ? 6 * input.u2() : (TARGET_SIZES[target] ?? 2));
    input.skip(2 * input.u1());
    annotation();
  };
  const kind = /^Runtime(?:Visible|Invisible)(|Parameter|Type)Annotations$/.exec(name)?.[1];
  if (name === 'AnnotationDefault') value(0);
  else if (kind === 'Parameter') for (let left = input.u1(); left > 0; left--) input.list(annotation);
  else if (kind !== undefined) input.list(kind === 'Type' ? typeAnnotation : annotation);
  return names;
}
