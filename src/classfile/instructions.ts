import { s2At, s4At, u2At } from './bytes.js';
import { slotsOf } from './descriptors.js';
import { ClassFormatError } from './errors.js';
import { Op } from './op.js';
import { FORMAT_LENGTH, OPCODES } from './opcodes.js';

/** One instruction. Only the operands that its opcode has are set, and jump targets are pcs, not offsets. */
export interface Instruction {
  pc: number;
  length: number;
  /** After a `wide` prefix, the opcode that it widens. */
  op: Op;
  mnemonic: string;
  /** The local of a load, store, `iinc` or `ret`, also where the opcode implies it. */
  slot?: number;
  /** A constant pool index. */
  index?: number;
  /** The constant of `bipush`, `sipush` and `iinc`, the type of `newarray`, dimensions, or `invokeinterface`'s count. */
  value?: number;
  /** Where a jump goes, or a switch by default. */
  target?: number;
  cases?: { key: number; target: number }[];
}

const LENGTHS = new Uint8Array(256);
for (const { op, format } of OPCODES) LENGTHS[op] = FORMAT_LENGTH[format];

/** A switch's operands start at the next multiple of four. */
export const switchOperandsAt = (pc: number): number => (pc + 4) & ~3;

/** Always positive: 1 for a byte that is no opcode. In malformed code it may reach past the end. */
export function instructionLength(bytes: Uint8Array, pc: number): number {
  const op = bytes[pc];
  const fixed = LENGTHS[op];
  if (fixed > 0) return fixed;
  if (op === Op.wide) return bytes[pc + 1] === Op.iinc ? 6 : 4;
  const at = switchOperandsAt(pc);
  if (op === Op.tableswitch) return at - pc + 12 + 4 * Math.max(0, s4At(bytes, at + 8) - s4At(bytes, at + 4) + 1);
  if (op === Op.lookupswitch) return at - pc + 8 + 8 * Math.max(0, s4At(bytes, at + 4));
  return 1;
}

/** As `javap` spells it. */
export function mnemonicAt(bytes: Uint8Array, pc: number): string {
  const wide = bytes[pc] === Op.wide;
  const op = bytes[wide ? pc + 1 : pc];
  return (OPCODES[op]?.mnemonic ?? `bytecode ${op}`) + (wide ? '_w' : '');
}

/** Whether a known opcode is at `pc`, with all its operands inside the code. */
export function isWellFormed(bytes: Uint8Array, pc: number): boolean {
  if (!(bytes[pc] < OPCODES.length) || pc + instructionLength(bytes, pc) > bytes.length) return false;
  const at = switchOperandsAt(pc);
  if (bytes[pc] === Op.lookupswitch) return s4At(bytes, at + 4) >= 0;
  if (bytes[pc] === Op.tableswitch) return s4At(bytes, at + 8) - s4At(bytes, at + 4) + 1 >= 0;
  return bytes[pc] !== Op.wide || bytes[pc + 1] === Op.iinc || OPCODES[bytes[pc + 1]]?.format === 'local';
}

export function fallsThrough(op: Op): boolean {
  return !(op >= Op.goto && op <= Op.return) && op !== Op.athrow && op !== Op.goto_w && op !== Op.jsr_w;
}

/** Throws `ClassFormatError` unless `isWellFormed`. */
export function instructionAt(bytes: Uint8Array, pc: number): Instruction {
  if (!isWellFormed(bytes, pc)) throw new ClassFormatError(`Bad instruction at pc ${pc}: ${mnemonicAt(bytes, pc)}`);
  const wide = bytes[pc] === Op.wide;
  const opcode = OPCODES[bytes[wide ? pc + 1 : pc]];
  let { slot } = opcode;
  let index: number | undefined, value: number | undefined, target: number | undefined, cases: Instruction['cases'];
  switch (opcode.format) {
    case 'increment':
      value = wide ? s2At(bytes, pc + 4) : (bytes[pc + 2] << 24) >> 24;
    // falls through
    case 'local':
      slot = wide ? u2At(bytes, pc + 2) : bytes[pc + 1];
      break;
    case 'byte':
      value = (bytes[pc + 1] << 24) >> 24;
      break;
    case 'short':
      value = s2At(bytes, pc + 1);
      break;
    case 'arrayType':
      value = bytes[pc + 1];
      break;
    case 'constant':
      index = bytes[pc + 1];
      break;
    case 'interfaceCall':
    case 'dimensions':
      value = bytes[pc + 3];
    // falls through
    case 'pool':
    case 'dynamicCall':
      index = u2At(bytes, pc + 1);
      break;
    case 'branch':
      target = pc + s2At(bytes, pc + 1);
      break;
    case 'wideBranch':
      target = pc + s4At(bytes, pc + 1);
      break;
    case 'tableswitch':
    case 'lookupswitch':
      target = pc + s4At(bytes, switchOperandsAt(pc));
      cases = switchCases(bytes, pc);
  }
  const mnemonic = wide ? mnemonicAt(bytes, pc) : opcode.mnemonic;
  return { pc, length: instructionLength(bytes, pc), op: opcode.op, mnemonic, slot, index, value, target, cases };
}

function switchCases(bytes: Uint8Array, pc: number): Instruction['cases'] {
  const start = switchOperandsAt(pc);
  const end = pc + instructionLength(bytes, pc);
  const isTable = bytes[pc] === Op.tableswitch;
  const cases: Instruction['cases'] = [];
  for (let at = start + 12; at < end; at += isTable ? 4 : 8) {
    const key = isTable ? s4At(bytes, start + 4) + cases.length : s4At(bytes, at - 4);
    cases.push({ key, target: pc + s4At(bytes, at) });
  }
  return cases;
}

/** The mnemonic with the slot and constant that it does not spell itself: `iinc 4 1`. */
export function instructionText({ mnemonic, slot, value }: Instruction): string {
  return [mnemonic, /_\d$/.test(mnemonic) ? undefined : slot, value].filter((part) => part !== undefined).join(' ');
}

/** The same for the short and wide forms of an instruction, wherever it jumps and whatever it names in the pool. */
export function plainForm({ op, slot, value }: Instruction): string {
  return `${OPCODES[op].mnemonic.replace(slot === undefined ? /_w$/ : /_\d$/, '')} ${slot ?? ''} ${value ?? ''}`;
}

export function instructionsOf(bytes: Uint8Array): Instruction[] {
  const instructions: Instruction[] = [];
  for (let pc = 0; pc < bytes.length; pc += instructionLength(bytes, pc)) instructions.push(instructionAt(bytes, pc));
  return instructions;
}

/** The least `max_locals` that the instruction fits in. */
export function localsNeeded({ op, slot }: Instruction): number {
  return slot === undefined ? 0 : slot + slotsOf(OPCODES[op].pops + OPCODES[op].pushes);
}
