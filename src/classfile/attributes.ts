// Decoders for the attributes of JVMS §4.7. An attribute that is too short throws `ClassFormatError`.
import { ByteReader } from './bytes.js';
import type { Attribute, ClassFile, Member } from './class-file.js';
import type { NameAndType } from './constant-pool.js';
import { readAttributes } from './reader.js';

export interface HasAttributes {
  readonly attributes: readonly Attribute[];
}

export interface Handler {
  start: number;
  /** Exclusive. */
  end: number;
  handler: number;
  /** A pool index, or 0 to catch everything. */
  catchType: number;
}

export interface Code {
  maxStack: number;
  maxLocals: number;
  bytes: Uint8Array;
  handlers: Handler[];
  attributes: Attribute[];
}

export interface LineNumber {
  pc: number;
  line: number;
}

export interface LocalVariable extends NameAndType {
  start: number;
  length: number;
  signature?: string;
  slot: number;
}

/** All pool indexes, but for `access`; `outer` and `name` may be 0. */
export interface InnerClass {
  inner: number;
  outer: number;
  name: number;
  access: number;
}

/** Pool indexes: of a method handle, and of its static arguments. */
export interface BootstrapMethod {
  method: number;
  args: number[];
}

export interface RecordComponent extends NameAndType {
  attributes: Attribute[];
}

export function findAttribute(owner: HasAttributes, name: string): Uint8Array | undefined {
  for (const attribute of owner.attributes) if (attribute.name === name) return attribute.data;
  return undefined;
}

export function readerOf(name: string, data: Uint8Array): ByteReader {
  return new ByteReader(data, `${name} attribute has wrong length`);
}

function single<T>(owner: HasAttributes, name: string, read: (input: ByteReader) => T): T | undefined {
  const data = findAttribute(owner, name);
  return data && read(readerOf(name, data));
}

/** The rows of every attribute of this name: the debugging tables may come in several parts. */
function rows<T>(owner: HasAttributes, name: string, read: (input: ByteReader) => T): T[] {
  const all: T[] = [];
  for (const attribute of owner.attributes) {
    if (attribute.name !== name) continue;
    const input = readerOf(name, attribute.data);
    for (let left = input.u2(); left > 0; left--) all.push(read(input));
  }
  return all;
}

function poolIndex(owner: HasAttributes, name: string): number | undefined {
  return single(owner, name, (input) => input.u2());
}

export function readCode(file: ClassFile, method: Member): Code | undefined {
  return single(method, 'Code', (input) => ({
    maxStack: input.u2(),
    maxLocals: input.u2(),
    bytes: input.take(input.u4()),
    handlers: input.list(() => ({ start: input.u2(), end: input.u2(), handler: input.u2(), catchType: input.u2() })),
    attributes: readAttributes(input, file.pool),
  }));
}

/** In the file's order, which need not be that of pc. */
export function lineNumbers(code: HasAttributes): LineNumber[] {
  return rows(code, 'LineNumberTable', (input) => ({ pc: input.u2(), line: input.u2() }));
}

/** As HotSpot picks it: the first entry at exactly this pc, else the last of the nearest entries before it. */
export function lineAt(code: HasAttributes, pc: number): number | undefined {
  let best: LineNumber | undefined;
  for (const entry of lineNumbers(code)) {
    if (entry.pc === pc) return entry.line;
    if (entry.pc < pc && (!best || entry.pc >= best.pc)) best = entry;
  }
  return best?.line;
}

/** The rows of one of the two tables; in the second, `descriptor` holds the generic signature. */
export function variableTable(
  { pool }: ClassFile,
  code: HasAttributes,
  table: 'LocalVariableTable' | 'LocalVariableTypeTable',
): LocalVariable[] {
  return rows(code, table, (input) => ({
    start: input.u2(),
    length: input.u2(),
    name: pool.utf8(input.u2()),
    descriptor: pool.utf8(input.u2()),
    slot: input.u2(),
  }));
}

/** What makes two rows of the variable tables speak of one variable. */
export const variableKey = ({ start, length, slot, name }: LocalVariable): string =>
  `${start} ${length} ${slot} ${name}`;

export function localVariables(file: ClassFile, code: HasAttributes): LocalVariable[] {
  const generic = new Map(variableTable(file, code, 'LocalVariableTypeTable').map((row) => [variableKey(row), row]));
  return variableTable(file, code, 'LocalVariableTable').map((variable) => {
    const row = generic.get(variableKey(variable));
    return row ? { ...variable, signature: row.descriptor } : variable;
  });
}

export function sourceFile(file: ClassFile): string | undefined {
  return single(file, 'SourceFile', (input) => file.pool.utf8(input.u2()));
}

/** The generic signature of a class, member or record component. */
export function signature(file: ClassFile, owner: HasAttributes): string | undefined {
  return single(owner, 'Signature', (input) => file.pool.utf8(input.u2()));
}

export function bootstrapMethods(file: ClassFile): BootstrapMethod[] {
  return rows(file, 'BootstrapMethods', (input) => ({ method: input.u2(), args: input.list(() => input.u2()) }));
}

/** A pool index. */
export function constantValue(field: Member): number | undefined {
  return poolIndex(field, 'ConstantValue');
}

/** A pool index. */
export function nestHost(file: ClassFile): number | undefined {
  return poolIndex(file, 'NestHost');
}

export function innerClasses(file: ClassFile): InnerClass[] {
  return rows(file, 'InnerClasses', (input) => ({
    inner: input.u2(),
    outer: input.u2(),
    name: input.u2(),
    access: input.u2(),
  }));
}

/** The pool indexes in an Exceptions, NestMembers or PermittedSubclasses attribute; none if it is absent. */
export function indexList(data: Uint8Array | undefined): number[] {
  const input = data && readerOf('Class list', data);
  return input?.list(() => input.u2()) ?? [];
}

/** Where a local or anonymous class is declared. There is no `method` if that is in an initialiser. */
export function enclosingMethod(file: ClassFile): { classIndex: number; method: NameAndType | undefined } | undefined {
  return single(file, 'EnclosingMethod', (input) => {
    const classIndex = input.u2();
    const methodIndex = input.u2();
    return { classIndex, method: methodIndex === 0 ? undefined : file.pool.nameAndType(methodIndex) };
  });
}

export function recordComponents(file: ClassFile): RecordComponent[] {
  return rows(file, 'Record', (input) => ({
    name: file.pool.utf8(input.u2()),
    descriptor: file.pool.utf8(input.u2()),
    attributes: readAttributes(input, file.pool),
  }));
}
