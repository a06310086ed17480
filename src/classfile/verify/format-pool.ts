import { isMemberTag, ReferenceKind, Tag } from '../constant-pool.js';
import { isModifiedUtf8 } from '../modified-utf8.js';
import type { FormatRules } from './format-rules.js';

/** JVMS table 4.4-B. The tags of module descriptors are in no class. */
const FIRST_VERSION: Partial<Record<Tag, number>> = {
  [Tag.methodHandle]: 51,
  [Tag.methodType]: 51,
  [Tag.invokeDynamic]: 51,
  [Tag.dynamic]: 55,
  [Tag.module]: Infinity,
  [Tag.package]: Infinity,
};

/** Decoding an entry checks the kinds of those that it points at. */
export function checkPool(rules: FormatRules): void {
  const { pool, major } = rules.file;
  for (let index = 1; index < pool.count; index++) {
    const tag = pool.tag(index);
    if (major < (FIRST_VERSION[tag] ?? 0)) rules.fail(`Class file version does not support constant tag ${tag}`);
    if (tag === Tag.utf8 && !isModifiedUtf8(pool.utf8Bytes(index), major <= 47))
      rules.fail('Illegal UTF8 string in constant pool');
  }
  for (let index = 1; index < pool.count; index++) {
    const tag = pool.tag(index);
    if (tag === Tag.class) rules.className(pool.className(index));
    else if (tag === Tag.string) pool.string(index);
    else if (tag === Tag.methodType) rules.methodDescriptor('', pool.methodType(index));
    else if (tag === Tag.methodHandle) checkMethodHandle(rules, index);
    else if (tag === Tag.nameAndType) {
      const entry = pool.nameAndType(index);
      if (!entry.name || !entry.descriptor) rules.fail(`Illegal zero length constant pool entry at ${index}`);
      if (entry.descriptor[0] === '(') rules.method(entry);
      else rules.field(entry);
    } else if (isMemberTag(tag) || tag === Tag.dynamic || tag === Tag.invokeDynamic) {
      const { name, descriptor } = isMemberTag(tag) ? pool.member(index) : pool.dynamic(index);
      const isField = tag === Tag.fieldref || tag === Tag.dynamic;
      if (isField === (descriptor[0] === '(')) rules.illegalSignature(isField ? 'Field' : 'Method', name, descriptor);
      if (tag === Tag.methodref && name[0] === '<' && name !== '<init>')
        rules.fail(`Bad method name at constant pool index ${index}`);
    }
  }
}

function checkMethodHandle(rules: FormatRules, index: number): void {
  const { pool, major } = rules.file;
  const { kind, reference } = pool.methodHandle(index);
  if (kind < ReferenceKind.getField || kind > ReferenceKind.invokeInterface)
    rules.fail(`Bad method handle kind at constant pool index ${index}`);
  if (kind <= ReferenceKind.putStatic) return rules.entry(reference, Tag.fieldref, 'a method handle');
  const eitherKind = major >= 52 && (kind === ReferenceKind.invokeStatic || kind === ReferenceKind.invokeSpecial);
  const ofInterface = eitherKind
    ? pool.tag(reference) === Tag.interfaceMethodref
    : kind === ReferenceKind.invokeInterface;
  rules.entry(reference, ofInterface ? Tag.interfaceMethodref : Tag.methodref, 'a method handle');
  const constructs = kind === ReferenceKind.newInvokeSpecial;
  if (constructs !== (pool.member(reference).name === '<init>')) {
    rules.fail(`Bad ${constructs ? 'constructor' : 'method'} name at constant pool index ${index}`);
  }
}
