// What is compared at each instruction. A run becomes a series of probes, each with a key, which says what happened
// in words that mean the same in both runs, and perhaps with a value.
//
// By instruction, the value is the top of the stack, if the instruction before it pushed that. Every value that
// reaches the compared code passes there, wherever it came from. The coarser levels probe only what any compiler must
// produce from the same source.
import { Access } from '../../classfile/access.js';
import type { Member } from '../../classfile/class-file.js';
import { isReference, parseMethodDescriptor, slotsOf } from '../../classfile/descriptors.js';
import { targetsOf } from '../../classfile/flow/dataflow.js';
import { type Instruction, plainForm } from '../../classfile/instructions.js';
import { Op } from '../../classfile/op.js';
import { OPCODES, usesPool } from '../../classfile/opcodes.js';
import { SlotKind } from '../../classfile/slot-kinds.js';
import type { ReplayClass, ReplayMethod } from '../../replay/classes.js';
import { TapeWord } from '../../replay/core/engine-layout.js';
import { isElementStore, isLocalStore, storedVariable } from '../../replay/steps.js';
import { isReturn } from '../activation.js';
import { erased, isLambdaBody, type Names, type Side } from './names.js';
import { reachesOut, segmentsOf } from './segments.js';
import { hasContent } from './values.js';

export const LEVELS = ['insn', 'line', 'call'] as const;
export type Level = (typeof LEVELS)[number];

export interface Scope {
  readonly names: Names;
  readonly by: Level | 'segment';
  /** Compares the JDK's code too. */
  readonly all: boolean;
  /** Those of both runs, by id. */
  readonly probes: Probe[];
}

export interface Probe {
  readonly id: number;
  readonly kind: 'instruction' | 'entry' | 'argument' | 'line' | 'store' | 'call' | 'return';
  readonly code: ProbedMethod;
  readonly pc: number;
  readonly key: number;
  /** `unusable` where there is no value. A long or double is known by its own kind, not its second half's. */
  readonly value: SlotKind;
  /** The local that holds an argument. */
  readonly slot: number;
  /** Where any other value is on the tape. */
  readonly word: TapeWord;
}

/** A marked instruction, or a segment: what its last instruction does is then said of the whole. */
export interface Site {
  readonly code: ProbedMethod;
  readonly pc: number;
  readonly op: Op;
  /** By instruction there is this one probe; at the other levels, any number. */
  readonly instruction: Probe | undefined;
  readonly effects: readonly Probe[];
  /** Whether it leaves a value on the stack that is not a copy of one there. */
  readonly pushes: boolean;
  readonly isHandler: boolean;
  readonly jumpsToStart: boolean;
  /** The target of a conditional jump; else -1. */
  readonly jumpsIf: number;
}

/** Calls that compilers add by themselves, each in its own way. */
const COMPILER_CALLS =
  /^java\/lang\/(StringBuilder|StringBuffer|AbstractStringBuilder)\.|\.(valueOf|requireNonNull|getClass|ordinal|hashCode|addSuppressed|desiredAssertionStatus|[a-z]+Value)\(/;

const KINDS: Readonly<Record<string, SlotKind | undefined>> = {
  J: SlotKind.long,
  F: SlotKind.float,
  D: SlotKind.double,
};

const isGenerated = ({ access, name }: Member, owner: ReplayClass): boolean =>
  (((access | (owner.file?.access ?? 0)) & Access.synthetic) !== 0 && !isLambdaBody(name)) ||
  owner.layout.origin === 'vm';

const distinctLines = ({ lines }: ReplayMethod): number[] =>
  [...new Set(lines.map(({ line }) => line))].sort((a, b) => a - b);

export class ProbedMethod {
  /** Equal for a method and its counterpart. */
  readonly name: number;
  /** By pc. */
  readonly sites: (Site | undefined)[];
  /** Run when the method is called, before those of its first instruction. */
  readonly entry: readonly Probe[];
  /** What each instruction does, in order. */
  readonly keys: readonly number[];
  /** A constructor of objects that are compared by a content which they do not have yet. */
  readonly buildsContent: boolean;
  private readonly handlers: ReadonlySet<number>;
  private readonly counterpart?: ReplayMethod;

  constructor(
    private readonly scope: Scope,
    private readonly side: Side,
    readonly method: ReplayMethod,
  ) {
    const { names, by } = scope;
    this.name = names.number(names.member(side, method.owner, method.member));
    this.buildsContent = method.name === '<init>' && hasContent(method.owner);
    this.counterpart = by === 'line' ? names.counterpart(side, method) : undefined;
    this.keys = method.instructions.map((instruction) => names.number(this.describe(instruction)));
    this.handlers = new Set(method.code?.handlers.map(({ handler }) => handler));
    this.sites = new Array<Site | undefined>(method.code?.bytes.length ?? 0).fill(undefined);
    const isHidden = by !== 'segment' && isGenerated(method.member, method.owner);
    this.entry = by === 'insn' || isHidden ? [] : this.entryProbes();
    if (by === 'segment') this.probeSegments();
    else if (by === 'insn') method.instructions.forEach((each, index) => this.probeCode(each, each, this.keys[index]));
    else this.probeEffects(isHidden);
  }

  private probeSegments(): void {
    const { instructions } = this.method;
    for (const [start, end] of segmentsOf(this.method)) {
      const parts = instructions.slice(start, end).map(({ value }, index) => `${this.keys[start + index]} ${value}`);
      const last = instructions[end - 1];
      this.probeCode(instructions[start], last, this.scope.names.number(parts.join()), reachesOut(last));
    }
  }

  private probeCode({ pc }: Instruction, last: Instruction, key: number, isCompared = true): void {
    const pushes = OPCODES[last.op].family !== 'stack' && (this.method.kinds?.effectAt(last.pc)?.pushes ?? 0) > 0;
    this.mark(pc, last, this.probe('instruction', pc, key, this.topAt(pc)), [], pushes && isCompared);
  }

  private probeEffects(isHidden: boolean): void {
    const lineKeys = this.scope.by === 'line' && !isHidden ? this.lineKeys() : undefined;
    for (const instruction of this.method.instructions) {
      const { pc } = instruction;
      const line = lineKeys?.get(pc);
      const effects = this.effectProbes(instruction, isHidden);
      if (line !== undefined) effects.unshift(this.probe('line', pc, line));
      // These tell a call from a loop that goes back to the start.
      const isBorder = pc === 0 || targetsOf(instruction).includes(0) || isReturn(instruction);
      if (effects.length > 0 || isBorder) this.mark(pc, instruction, undefined, effects, false);
    }
  }

  private mark(pc: number, last: Instruction, instruction: Probe | undefined, effects: Probe[], pushes: boolean): void {
    const { op, target = -1 } = last;
    const jumpsToStart = targetsOf(last).includes(0);
    const jumpsIf = OPCODES[op].mnemonic.startsWith('if') ? target : -1;
    const isHandler = this.handlers.has(pc);
    this.sites[pc] = { code: this, pc, op, instruction, effects, pushes, isHandler, jumpsToStart, jumpsIf };
  }

  private probe(kind: Probe['kind'], pc: number, key: number, value = SlotKind.unusable, slot = 0): Probe {
    const { probes } = this.scope;
    const isSum = kind === 'store' && this.method.instructionAt(pc)?.op === Op.iinc;
    const isWide = value === SlotKind.long || value === SlotKind.double;
    const word = isSum ? TapeWord.sum : isWide ? TapeWord.belowTop : TapeWord.top;
    return (probes[probes.length] = { id: probes.length, kind, code: this, pc, key, value, slot, word });
  }

  private topAt(pc: number): SlotKind {
    const stack = this.method.kinds?.at(pc)?.stack ?? [];
    const kind = stack.at(stack.at(-1) === SlotKind.secondHalf ? -2 : -1) ?? SlotKind.unusable;
    return kind === SlotKind.returnAddress ? SlotKind.unusable : kind;
  }

  /** Without what only the class file's layout decides: pool indexes, jump offsets, and short or wide forms. */
  private describe(instruction: Instruction): string {
    const { op, index = 0 } = instruction;
    const { family, format } = OPCODES[op];
    // A constant's value is compared when it has been pushed.
    if (family === 'constant') return plainForm({ ...instruction, value: undefined });
    const name = plainForm(instruction);
    if (!usesPool(OPCODES[op])) return name;
    const { pool } = this.method.owner.requireFile();
    if (format === 'dynamicCall') return `${name} ${pool.dynamic(index).name}${erased(pool.dynamic(index).descriptor)}`;
    if (family === 'field' || family === 'invoke') return `${name} ${this.target(instruction).name}`;
    return `${name} ${this.scope.names.className(this.side, pool.className(index))}`;
  }

  private target({ index = 0 }: Instruction): { name: string; isCompared: boolean; isGenerated: boolean } {
    const { names, all } = this.scope;
    const { owner, name, descriptor } = this.method.owner.requireFile().pool.member(index);
    const found = names.resolve(this.side, owner, name, descriptor);
    if (!found) {
      return {
        name: `${names.className(this.side, owner)}.${name}${erased(descriptor)}`,
        isCompared: false,
        isGenerated: false,
      };
    }
    return {
      name: names.member(this.side, found.owner, found.member),
      isCompared: all || found.owner.isOwn,
      isGenerated: isGenerated(found.member, found.owner),
    };
  }

  private entryProbes(): Probe[] {
    const { method } = this;
    const key = this.scope.names.number('argument');
    let slot = 0;
    const types = [...(method.isStatic ? [] : ['L']), ...parseMethodDescriptor(method.descriptor).parameters];
    const args = types.map((type) => {
      const kind = isReference(type) ? SlotKind.reference : (KINDS[type] ?? SlotKind.int);
      return this.probe('argument', 0, key, kind, (slot += slotsOf(type)) - slotsOf(type));
    });
    return this.scope.by === 'segment' ? args : [this.probe('entry', 0, this.name), ...args];
  }

  /** By the pcs at which a line may begin. Lines go by their place in the method, so that an edit above moves none. */
  private lineKeys(): Map<number, number> | undefined {
    const { method, counterpart = method } = this;
    const [ours, theirs] = [distinctLines(method), distinctLines(counterpart)];
    if (ours.length === 0 || theirs.length === 0) return undefined;
    const keyAt = (pc: number): number => {
      const line = method.lineAt(pc) ?? 0;
      const place = ours.length === theirs.length ? ours.indexOf(line) : line - ours[0];
      return this.scope.names.number(`line ${this.name} ${place}`);
    };
    const starts = [...method.lines.map(({ pc }) => pc), ...method.instructions.flatMap(targetsOf)];
    return new Map(starts.map((pc) => [pc, keyAt(pc)]));
  }

  /** A generated method, such as an accessor, counts only for what it does on the source's behalf. */
  private effectProbes(instruction: Instruction, isHidden: boolean): Probe[] {
    const { names, by } = this.scope;
    const { op, pc } = instruction;
    const probe = (kind: Probe['kind'], what: string, value = this.topAt(pc)): Probe[] => [
      this.probe(kind, pc, names.number(`${kind} ${what}`), value),
    ];
    if (isReturn(instruction))
      return isHidden ? [] : probe('return', '', op === Op.return ? SlotKind.unusable : undefined);
    if (OPCODES[op].family === 'invoke' && op !== Op.invokedynamic) {
      const callee = this.target(instruction);
      if (callee.isGenerated || (this.method.owner.file?.access ?? 0) & Access.synthetic) return [];
      if (callee.isCompared) return probe('call', callee.name, SlotKind.unusable);
      if (by === 'call' || COMPILER_CALLS.test(callee.name)) return [];
      return probe('call', callee.name, callee.name.includes('()') ? SlotKind.unusable : undefined);
    }
    if (by === 'call') return [];
    if (op === Op.putfield || op === Op.putstatic) {
      const field = this.target(instruction);
      return field.isGenerated ? [] : probe('store', field.name);
    }
    if (isHidden) return [];
    if (isElementStore(instruction)) return probe('store', 'element');
    if (!isLocalStore(instruction)) return [];
    const kind = op === Op.iinc ? SlotKind.int : this.topAt(pc);
    // Without names to tell, references are left out: it is those that compilers keep in locals of their own.
    const hasNames = this.method.variables.length > 0 && Boolean(this.counterpart?.variables.length);
    const isVariable = hasNames ? storedVariable(this.method, instruction) : kind !== SlotKind.reference;
    return isVariable ? probe('store', 'local', kind) : [];
  }
}
