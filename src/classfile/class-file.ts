import type { ConstantPool } from './constant-pool.js';

export const MAGIC = 0xcafebabe;
export const OLDEST_VERSION = 45;
export const NEWEST_VERSION = 69;
/** From this version on, the minor version is 0, or PREVIEW_MINOR in a class that uses preview features. */
export const PREVIEW_VERSION = 56;
export const PREVIEW_MINOR = 0xffff;
/** The first version whose methods carry stack maps. */
export const STACK_MAP_VERSION = 50;

/** JVMS §4.7. `data` is a view of the class file's bytes. */
export interface Attribute {
  readonly nameIndex: number;
  readonly name: string;
  readonly data: Uint8Array;
}

/** A field or method (JVMS §4.5, §4.6). Some properties are getters, so spreading does not copy a member. */
export interface Member {
  readonly access: number;
  readonly nameIndex: number;
  readonly descriptorIndex: number;
  readonly name: string;
  readonly descriptor: string;
  readonly attributes: Attribute[];
}

/** JVMS §4.1. Class names are in internal form (`java/lang/Object`). */
export interface ClassFile {
  readonly bytes: Uint8Array;
  readonly minor: number;
  readonly major: number;
  readonly pool: ConstantPool;
  readonly access: number;
  readonly thisIndex: number;
  readonly superIndex: number;
  readonly interfaceIndexes: number[];
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaces: string[];
  readonly fields: Member[];
  readonly methods: Member[];
  readonly attributes: Attribute[];
}
