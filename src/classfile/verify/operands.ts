// The static constraints on one instruction (JVMS §4.9.1): those that do not depend on what flows into it.
import { type Code, variableTable } from '../attributes.js';
import type { ClassFile } from '../class-file.js';
import { Tag } from '../constant-pool.js';
import { dimensionsOf, parseMethodDescriptor, slotsOf } from '../descriptors.js';
import { targetsOf } from '../flow/dataflow.js';
import { Fault, formatFault, type Problem } from '../flow/problem.js';
import { constantDescriptor } from '../flow/transfer.js';
import { type Instruction, instructionLength, localsNeeded, switchOperandsAt } from '../instructions.js';
import { MAX_DIMENSIONS } from '../names.js';
import { Op } from '../op.js';
import { ARRAY_TYPES, OPCODES } from '../opcodes.js';

type ByPc = readonly (Instruction | undefined)[];

export function operandProblem(file: ClassFile, bytes: Uint8Array, instruction: Instruction): Problem | undefined {
  const { op, index, value = 0, cases } = instruction;
  if (index !== undefined) return poolProblem(file, instruction, index) ?? callProblem(file, bytes, instruction, index);
  if (cases) return switchProblem(file, bytes, instruction, cases);
  if (op === Op.newarray && !ARRAY_TYPES[value])
    return { message: 'Illegal newarray instruction', legacy: 'Bad type passed to newarray' };
  return undefined;
}

function acceptsEntry({ pool, major }: ClassFile, op: Op, index: number): boolean {
  const tag = pool.tag(index);
  switch (op) {
    case Op.ldc:
    case Op.ldc_w:
    case Op.ldc2_w: {
      const descriptor = constantDescriptor(pool, index);
      return (
        descriptor !== undefined &&
        slotsOf(descriptor) === (op === Op.ldc2_w ? 2 : 1) &&
        (tag !== Tag.class || major >= 49)
      );
    }
    case Op.invokevirtual:
      return tag === Tag.methodref;
    case Op.invokespecial:
    case Op.invokestatic:
      return tag === Tag.methodref || (tag === Tag.interfaceMethodref && major >= 52);
    case Op.invokeinterface:
      return tag === Tag.interfaceMethodref;
    case Op.invokedynamic:
      return tag === Tag.invokeDynamic;
    default:
      return tag === (OPCODES[op].family === 'field' ? Tag.fieldref : Tag.class);
  }
}

function poolProblem(file: ClassFile, { op, value = 0 }: Instruction, index: number): Problem | undefined {
  const { pool, name } = file;
  if (index === 0 || index >= pool.count) {
    return { message: `Illegal constant pool index ${index} in class ${name}`, legacy: 'Illegal constant pool index' };
  }
  if (!acceptsEntry(file, op, index)) {
    return {
      message: `Illegal type at constant pool entry ${index} in class ${name}`,
      legacy: 'Illegal type in constant pool',
      found: Tag[pool.tag(index)],
    };
  }
  if (pool.tag(index) === Tag.fieldref && pool.member(index).owner[0] === '[') {
    return { message: `Expecting reference to class in class ${name} at constant pool index ${index}` };
  }
  if (pool.tag(index) !== Tag.class) return undefined;
  const dimensions = dimensionsOf(pool.className(index));
  if (op === Op.new && dimensions > 0)
    return { message: 'Illegal new instruction', legacy: 'Illegal creation of multi-dimensional array' };
  if (op === Op.anewarray && dimensions >= MAX_DIMENSIONS) {
    return {
      message: 'Illegal anewarray instruction, array has more than 255 dimensions',
      legacy: 'Array with too many dimensions',
    };
  }
  if (op === Op.multianewarray && (value === 0 || value > dimensions)) {
    const message =
      dimensions === 0
        ? 'Illegal constant pool index in multianewarray instruction'
        : `Illegal dimension in multianewarray instruction: ${value}`;
    return { message, legacy: 'Illegal dimension argument' };
  }
  return undefined;
}

function callProblem(
  { pool }: ClassFile,
  bytes: Uint8Array,
  { op, pc, value }: Instruction,
  index: number,
): Problem | undefined {
  if (OPCODES[op].family !== 'invoke') return undefined;
  const { name, descriptor } = op === Op.invokedynamic ? pool.dynamic(index) : pool.member(index);
  if (op === Op.invokeinterface && value !== parseMethodDescriptor(descriptor).slots + 1) {
    return {
      message: 'Inconsistent args count operand in invokeinterface',
      legacy: 'Inconsistent args_size for invokeinterface',
    };
  }
  if (op === Op.invokeinterface && bytes[pc + 4] !== 0)
    return { message: 'Fourth operand byte of invokeinterface must be zero' };
  if (op === Op.invokedynamic && (bytes[pc + 3] !== 0 || bytes[pc + 4] !== 0)) {
    return { message: 'Third and fourth operand bytes of invokedynamic must be zero' };
  }
  if (name[0] === '<' && (op !== Op.invokespecial || name !== '<init>')) {
    return {
      message: 'Illegal call to internal method',
      legacy: name === '<init>' ? 'Must call initializers using invokespecial' : undefined,
    };
  }
  return undefined;
}

function switchProblem(
  { major }: ClassFile,
  bytes: Uint8Array,
  { op, pc }: Instruction,
  cases: { key: number }[],
): Problem | undefined {
  if (major < 51 && bytes.subarray(pc + 1, switchOperandsAt(pc)).some((byte) => byte !== 0)) {
    return {
      message: 'Nonzero padding byte in lookupswitch or tableswitch',
      legacy: 'Non zero padding bytes in switch',
    };
  }
  if (op === Op.tableswitch && cases.length === 0)
    return {
      message: 'low must be less than or equal to high in tableswitch',
      legacy: `Illegal instruction found at offset ${pc}`,
    };
  if (cases.some(({ key }, i) => i > 0 && key <= cases[i - 1].key)) {
    return { message: 'Bad lookupswitch instruction', legacy: 'Unsorted lookup switch' };
  }
  return undefined;
}

/** Throws unless the code is whole instructions from end to end. */
export function checkDecoded({ bytes }: Code, instructions: ByPc): void {
  for (let pc = 0; pc < bytes.length; pc += instructionLength(bytes, pc)) {
    if (instructions[pc]) continue;
    const length = instructionLength(bytes, pc);
    const isCut = length <= 0xffff && pc + length > bytes.length;
    const legacy = isCut
      ? `Code stops in the middle of instruction  starting at offset ${pc}`
      : `Illegal instruction found at offset ${pc}`;
    throw new Fault(pc, { message: 'Bad instruction', legacy });
  }
}

export function checkHandlerBounds({ bytes, handlers }: Code, instructions: ByPc): void {
  for (const { start, end, handler } of handlers) {
    if (!instructions[start]) throw formatFault(start, `Illegal exception table start_pc ${start}`);
    if (!instructions[end] && end !== bytes.length) throw formatFault(start, `Illegal exception table end_pc ${end}`);
    if (!instructions[handler]) throw formatFault(start, `Illegal exception table handler_pc ${handler}`);
  }
}

export function checkVariableBounds(file: ClassFile, code: Code, instructions: ByPc): void {
  for (const { start, length } of variableTable(file, code, 'LocalVariableTable')) {
    if (!instructions[start]) throw formatFault(start, `Illegal local variable table start_pc ${start}`);
    if (!instructions[start + length] && start + length !== code.bytes.length) {
      throw formatFault(start, `Illegal local variable table length ${length}`);
    }
  }
}

/** All static constraints on a method, dead code included, in the order and words of HotSpot's older verifier. */
export function checkStatically(file: ClassFile, code: Code, instructions: ByPc): void {
  checkDecoded(code, instructions);
  for (const instruction of instructions) {
    if (!instruction) continue;
    const { pc } = instruction;
    const problem = operandProblem(file, code.bytes, instruction);
    if (problem) throw new Fault(pc, problem);
    if (localsNeeded(instruction) > code.maxLocals) throw new Fault(pc, { message: 'Illegal local variable number' });
    const stray = targetsOf(instruction).findIndex((target) => !instructions[target]);
    if (stray < 0) continue;
    const inSwitch = stray === 0 ? 'Illegal default target in switch' : 'Illegal branch in tableswitch';
    throw new Fault(pc, { message: instruction.cases ? inSwitch : 'Illegal target of jump or branch' });
  }
  checkHandlerBounds(code, instructions);
}
