// A class as plain data, and that data as a listing. It shows what it can of broken code, which is when it is needed.
import { floatText } from '../support/float-text.js';
import { Access } from './access.js';
import {
  bootstrapMethods,
  constantValue,
  findAttribute,
  type HasAttributes,
  indexList,
  innerClasses,
  type LineNumber,
  lineNumbers,
  type LocalVariable,
  localVariables,
  readCode,
  signature,
  sourceFile,
} from './attributes.js';
import type { ClassFile, Member } from './class-file.js';
import { type ConstantPool, isMemberTag, ReferenceKind, Tag } from './constant-pool.js';
import { PRIMITIVE_NAMES } from './descriptors.js';
import { ClassFormatError } from './errors.js';
import { Budget } from './flow/budget.js';
import { decodeByPc } from './flow/dataflow.js';
import { Fault } from './flow/problem.js';
import { readStackMap } from './flow/stack-map.js';
import { Transfer } from './flow/transfer.js';
import { isHalf, type Type, TypeTable } from './flow/types.js';
import { type Instruction, mnemonicAt } from './instructions.js';
import { dotted } from './names.js';
import { Op } from './op.js';
import { ARRAY_TYPES, OPCODES } from './opcodes.js';

export interface InstructionListing extends Omit<Instruction, 'op' | 'mnemonic' | 'length'> {
  opcode: string;
  /** With its operands. */
  text: string;
}

export interface CodeListing {
  maxStack: number;
  maxLocals: number;
  length: number;
  instructions: InstructionListing[];
  handlers: { start: number; end: number; handler: number; catches: string | null }[];
  lines: LineNumber[];
  variables: LocalVariable[];
  frames: { pc: number; locals: string[]; stack: string[] }[];
  /** Why the instructions or frames are not all there. */
  problems: string[];
}

interface Declared {
  access: string[];
  signature: string | undefined;
  /** All of them, as hexadecimal; but for Code, which is decoded. */
  attributes: { name: string; length: number; hex?: string }[];
}

export interface MemberListing extends Declared {
  name: string;
  descriptor: string;
  value?: string;
  throws?: string[];
  code?: CodeListing;
}

export interface ClassListing extends Declared {
  name: string;
  version: { major: number; minor: number };
  superclass: string | null;
  interfaces: string[];
  sourceFile: string | undefined;
  constants: { index: number; tag: string; value: string }[];
  fields: MemberListing[];
  methods: MemberListing[];
  innerClasses: { name: string; outer: string | null; access: string[] }[];
  bootstrapMethods: { method: string; arguments: string[] }[];
}

type Flag = keyof typeof Access;
const COMMON_FLAGS: Flag[] = ['public', 'private', 'protected', 'static', 'final', 'synthetic'];
const CLASS_FLAGS: Flag[] = [...COMMON_FLAGS, 'super', 'abstract', 'interface', 'annotation', 'enum', 'module'];
const FIELD_FLAGS: Flag[] = [...COMMON_FLAGS, 'volatile', 'transient', 'enum'];
const METHOD_FLAGS: Flag[] = [...COMMON_FLAGS, 'synchronized', 'bridge', 'varargs', 'native', 'abstract', 'strict'];

const flagsOf = (access: number, flags: Flag[]): string[] => flags.filter((flag) => access & Access[flag]);

function spellConstant(pool: ConstantPool, index: number): string {
  const tag = pool.tag(index);
  const typed = ({ name, descriptor }: { name: string; descriptor: string }): string =>
    `${name}${descriptor[0] === '(' ? '' : ':'}${descriptor}`;
  if (isMemberTag(tag)) return `${dotted(pool.member(index).owner)}.${typed(pool.member(index))}`;
  switch (tag) {
    case Tag.utf8:
      return pool.utf8(index);
    case Tag.integer:
      return String(pool.integer(index));
    case Tag.long:
      return `${pool.long(index)}L`;
    case Tag.float:
      return `${floatText(pool.float(index), 'float')}f`;
    case Tag.double:
      return floatText(pool.double(index), 'double');
    case Tag.string:
      return JSON.stringify(pool.string(index));
    case Tag.methodType:
      return pool.methodType(index);
    case Tag.nameAndType:
      return typed(pool.nameAndType(index));
    case Tag.methodHandle: {
      const { kind, reference } = pool.methodHandle(index);
      pool.member(reference); // Throws on a handle that names a handle, which could go round for ever.
      return `${ReferenceKind[kind] ?? kind} ${spellConstant(pool, reference)}`;
    }
    case Tag.dynamic:
    case Tag.invokeDynamic:
      return `${typed(pool.dynamic(index))} by bootstrap ${pool.dynamic(index).bootstrap}`;
    default:
      return dotted(pool.text(index, tag === Tag.none ? Tag.class : tag));
  }
}

/** A pool entry as a listing shows it. */
export function constantText(pool: ConstantPool, index: number): string {
  try {
    return spellConstant(pool, index);
  } catch (error) {
    if (error instanceof ClassFormatError) return `#${index} (invalid)`;
    throw error;
  }
}

/** Such as `iinc 2, 1`, `ifle 14` or `getfield a.Point.x:I`. */
export function instructionText(
  pool: ConstantPool,
  { op, mnemonic, slot, index, value, target, cases }: Instruction,
): string {
  if (cases)
    return `${mnemonic} { ${[...cases.map((each) => `${each.key}: ${each.target}`), `default: ${target}`].join(', ')} }`;
  const elementName = op === Op.newarray ? PRIMITIVE_NAMES[ARRAY_TYPES[value ?? 0] ?? ''] : undefined;
  const operands = [
    OPCODES[op].slot === undefined ? slot : undefined,
    index === undefined ? target : constantText(pool, index),
    op === Op.invokeinterface ? undefined : (elementName ?? value),
  ];
  return `${mnemonic} ${operands.filter((operand) => operand !== undefined).join(', ')}`.trimEnd();
}

function describeCode(file: ClassFile, method: Member): CodeListing | undefined {
  const code = readCode(file, method);
  if (!code) return undefined;
  const { maxStack, maxLocals, bytes } = code;
  const byPc = decodeByPc(bytes);
  const decoded = byPc.filter((instruction) => instruction !== undefined);
  const end = decoded.reduce((sum, { length }) => sum + length, 0);
  const problems = end < bytes.length ? [`Bad instruction at ${end}: ${mnemonicAt(bytes, end)}`] : [];
  const stackMap = findAttribute(code, 'StackMapTable');
  const types = new TypeTable();
  const spell = (slots: Type[]): string[] =>
    slots.filter((type) => !isHalf(type)).map((type) => dotted(types.nameOf(type) || types.describe(type)));
  let frames: CodeListing['frames'] = [];
  try {
    const declared = stackMap
      ? readStackMap(stackMap, new Transfer({ owner: file, method, code }, types), (pc) => byPc[pc]?.op, new Budget())
      : [];
    frames = [...declared].map(([pc, { locals, stack }]) => ({ pc, locals: spell(locals), stack: spell(stack) }));
  } catch (error) {
    if (!(error instanceof Fault || error instanceof ClassFormatError)) throw error;
    problems.push((error instanceof Fault ? error.problem : error).message);
  }
  const instructions = decoded.map((instruction) => {
    const { pc, mnemonic, slot, index, value, target, cases } = instruction;
    return { pc, opcode: mnemonic, slot, index, value, target, cases, text: instructionText(file.pool, instruction) };
  });
  const handlers = code.handlers.map(({ catchType, ...range }) => ({
    ...range,
    catches: catchType ? constantText(file.pool, catchType) : null,
  }));
  return {
    maxStack,
    maxLocals,
    length: bytes.length,
    instructions,
    handlers,
    lines: lineNumbers(code),
    variables: localVariables(file, code),
    frames,
    problems,
  };
}

export function describeClass(file: ClassFile): ClassListing {
  const { pool, major, minor } = file;
  const text = (index: number): string => constantText(pool, index);
  const declared = (owner: HasAttributes & { access: number }, flags: Flag[]): Declared => ({
    access: flagsOf(owner.access, flags),
    signature: signature(file, owner),
    attributes: owner.attributes.map(({ name, data }) => ({
      name,
      length: data.length,
      hex: name === 'Code' ? undefined : Buffer.from(data).toString('hex'),
    })),
  });
  const member = (each: Member, flags: Flag[]): MemberListing => ({
    name: each.name,
    descriptor: each.descriptor,
    ...declared(each, flags),
  });
  const indexes = Array.from({ length: pool.count }, (_, index) => index).filter(
    (index) => pool.tag(index) !== Tag.none,
  );
  return {
    name: dotted(file.name),
    version: { major, minor },
    superclass: file.superName ? dotted(file.superName) : null,
    interfaces: file.interfaces.map(dotted),
    sourceFile: sourceFile(file),
    ...declared(file, CLASS_FLAGS),
    constants: indexes.map((index) => ({ index, tag: Tag[pool.tag(index)], value: text(index) })),
    fields: file.fields.map((field) => {
      const index = constantValue(field);
      return { ...member(field, FIELD_FLAGS), value: index === undefined ? undefined : text(index) };
    }),
    methods: file.methods.map((method) => ({
      ...member(method, METHOD_FLAGS),
      throws: indexList(findAttribute(method, 'Exceptions')).map(text),
      code: describeCode(file, method),
    })),
    innerClasses: innerClasses(file).map(({ inner, outer, access }) => ({
      name: text(inner),
      outer: outer ? text(outer) : null,
      access: flagsOf(access, CLASS_FLAGS),
    })),
    bootstrapMethods: bootstrapMethods(file).map(({ method, args }) => ({
      method: text(method),
      arguments: args.map(text),
    })),
  };
}
