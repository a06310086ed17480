// Turns a spec's `bytecode` array into instructions. The array looks like JVM code, but a load or store always spells
// out its slot, and a jump holds its target's index in the array, so indexes and pcs differ.
import { UserError } from '../../support/errors.js';
import { nearest } from '../../support/spelling.js';
import type { CodeBuilder } from '../code-builder.js';
import { PRIMITIVE_NAMES } from '../descriptors.js';
import { Op } from '../op.js';
import { ARRAY_TYPES, type Opcode, OPCODES, opcodeNamed, usesPool } from '../opcodes.js';

const ARRAY_TYPE_CODES = new Map(
  Object.entries(ARRAY_TYPES).map(([code, letter = '']) => [PRIMITIVE_NAMES[letter], Number(code)]),
);

/** A JSON value, short enough for a message. */
export function quote(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'an array' : 'an object';
  const text = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return text.length > 80 ? `${text.slice(0, 80)}…` : text;
}

class Assembler {
  /** The next index to read, and that of the instruction being read. */
  private at = 0;
  private start = 0;
  private mnemonic = '';
  private readonly starts = new Set<number>();
  readonly indexes = new Map<number, number>();
  private readonly jumps: { from: number; mnemonic: string; target: number }[] = [];

  constructor(
    private readonly items: readonly unknown[],
    private readonly code: CodeBuilder,
  ) {}

  run(): void {
    while (this.at < this.items.length) {
      this.start = this.at;
      this.starts.add(this.start);
      this.indexes.set(this.code.pc, this.start);
      this.code.mark(this.start);
      this.instruction();
    }
    for (const { from, mnemonic, target } of this.jumps) {
      if (this.starts.has(target)) continue;
      const jump = `${mnemonic} jumps to index ${target}`;
      const rule = "A jump holds its target's index in this array, not an offset";
      if (target >= this.items.length)
        this.fail(from, `${jump}, but the last index is ${this.items.length - 1}. ${rule}`);
      let owner = target;
      while (!this.starts.has(owner)) owner--;
      this.fail(from, `${jump}, which is an operand of the instruction at index ${owner}. ${rule}`);
    }
  }

  private fail(index: number, problem: string): never {
    throw new UserError(`bytecode[${index}]: ${problem}.`);
  }

  private instruction(): void {
    const item = this.items[this.at];
    const widened =
      typeof item === 'string' && /_w$/i.test(item) && !opcodeNamed(item) && opcodeNamed(item.slice(0, -2));
    if (widened) {
      this.at++;
      return this.wide(widened);
    }
    const { code } = this;
    const { op, format } = this.opcode();
    if (format === 'wide') this.wide(this.opcode());
    else if (format === 'local') code.local(op, this.slot());
    else if (format === 'increment') code.increment(this.slot(), this.signed(1));
    else if (format === 'byte') code.op(op, this.signed(1));
    else if (format === 'short') code.indexed(op, this.signed(2));
    else if (format === 'arrayType') code.op(op, this.arrayType());
    else if (format === 'branch' || format === 'wideBranch') code.jump(op, this.target(format === 'branch' ? 2 : 4));
    else if (format === 'tableswitch' || format === 'lookupswitch') this.switch(op);
    else code.op(op);
  }

  private opcode(): Opcode {
    const index = this.at;
    const item = this.next('the instruction to widen');
    if (typeof item !== 'number' && typeof item !== 'string')
      this.fail(index, `expected an opcode's number or mnemonic, not ${quote(item)}`);
    const opcode = typeof item === 'number' ? OPCODES[item] : opcodeNamed(item);
    if (!opcode) {
      const likely =
        typeof item === 'string' &&
        !/^\d+$/.test(item) &&
        nearest(
          item,
          OPCODES.map(({ mnemonic }) => mnemonic),
        );
      const hint =
        /^\d+$/.test(String(item)) && typeof item === 'string'
          ? 'Write numbers without quotes'
          : '`trace opcodes` lists them';
      this.fail(index, `unknown opcode ${quote(item)}. ${likely ? `Write "${likely}" if you meant that` : hint}`);
    }
    if (usesPool(opcode)) {
      this.fail(
        index,
        `${opcode.mnemonic} (${opcode.op}) needs a constant pool, which a spec does not have. \`trace opcodes --spec\` lists what it can use`,
      );
    }
    this.mnemonic = opcode.mnemonic;
    return opcode;
  }

  private next(what: string): unknown {
    if (this.at >= this.items.length)
      this.fail(this.start, `${this.mnemonic} is missing an operand: the array ends before ${what}`);
    return this.items[this.at++];
  }

  private number(what: string, least: number, most: number): number {
    const item = this.next(what);
    if (typeof item === 'number' && Number.isInteger(item) && item >= least && item <= most) return item;
    this.fail(
      this.at - 1,
      `${this.mnemonic} needs ${what} here, a whole number from ${least} to ${most}, not ${quote(item)}`,
    );
  }

  /** `max_locals` is two bytes, and counts from one. */
  private slot(): number {
    return this.number('its slot', 0, 0xfffe);
  }

  private bytes(count: number, what: string, least: number): number {
    let value = 0;
    for (let i = 1; i <= count; i++) {
      value = value * 256 + (this.number(count === 1 ? what : `byte ${i} of ${count} of ${what}`, least, 255) & 0xff);
    }
    return value;
  }

  /** Each byte may be written signed or not: 255 is -1. */
  private signed(count: number, what = 'its constant'): number {
    const unused = 32 - 8 * count;
    return (this.bytes(count, what, -128) << unused) >> unused;
  }

  private target(count: number): number {
    const target = this.bytes(count, 'its target', 0);
    this.jumps.push({ from: this.start, mnemonic: this.mnemonic, target });
    return target;
  }

  private arrayType(): number {
    const item = this.items[this.at];
    const named = typeof item === 'string' && ARRAY_TYPE_CODES.get(item.toLowerCase().replace(/^t_/, ''));
    if (!named) return this.number('its element type', 4, 11);
    this.at++;
    return named;
  }

  private wide({ op, format, mnemonic }: Opcode): void {
    if (format !== 'local' && format !== 'increment')
      this.fail(this.at - 1, `only a load, a store, iinc or ret can be wide, not ${mnemonic}`);
    this.mnemonic = `${mnemonic}_w`;
    const slot = this.bytes(2, 'its slot', 0);
    const by = format === 'increment' ? [this.signed(2)] : [];
    this.code.op(Op.wide, op, ...[slot, ...by].flatMap((value) => [value >> 8, value]));
  }

  private switch(op: Op): void {
    const otherwise = this.target(4);
    const isTable = op === Op.tableswitch;
    const low = isTable ? this.signed(4, 'its lowest key') : 0;
    const count = isTable ? this.signed(4, 'its highest key') - low + 1 : this.bytes(4, 'its number of pairs', 0);
    if (isTable && count < 1) this.fail(this.start, "tableswitch's highest key is below its lowest");
    const cases: { key: number; target: number }[] = [];
    for (let i = 0; i < count; i++)
      cases.push({ key: isTable ? low + i : this.signed(4, 'a key'), target: this.target(4) });
    this.code.switch(op, otherwise, cases);
  }
}

/** Gives each instruction's index by its pc, or throws a `UserError` that names an index. It does not check types. */
export function assemble(items: readonly unknown[], code: CodeBuilder): Map<number, number> {
  const assembler = new Assembler(items, code);
  assembler.run();
  return assembler.indexes;
}
