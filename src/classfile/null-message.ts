// The message of a NullPointerException that the JVM throws (JEP 358): what failed, and which expression was null.
//
// The expression is rebuilt from the instruction that pushed the null, then from those that pushed its operands. The
// search for them is not the dataflow in flow/: HotSpot sweeps the code in order and stops as soon as it reaches the
// failing pc, so it overlooks later paths into it. Programs print these messages, so this stops at the same moment.
import { Access } from './access.js';
import { type Code, localVariables, readCode } from './attributes.js';
import type { ClassFile, Member } from './class-file.js';
import type { ConstantPool } from './constant-pool.js';
import { javaTypeName, parseMethodDescriptor, slotsOf } from './descriptors.js';
import { decodeByPc, targetsOf } from './flow/dataflow.js';
import { fallsThrough, type Instruction } from './instructions.js';
import { Op } from './op.js';
import { OPCODES } from './opcodes.js';
import { stackEffect } from './slot-kinds.js';

/** How many fields and array elements deep HotSpot spells an expression out. */
const MAX_DEPTH = 5;
/** HotSpot tracks stores to this many locals, and takes the others as written. */
const TRACKED_LOCALS = 64;
/** HotSpot gives up the search when it has noted this many operands. */
const MAX_OPERANDS = 1_000_000;

const ELEMENTS = ['int', 'long', 'float', 'double', 'object', 'byte/boolean', 'char', 'short'];

interface State {
  /** Per operand slot, the instruction that pushed it; undefined if that depends on the path. */
  sources: (Instruction | undefined)[];
  /** A bit for each local that has been stored to, and so may no longer hold its parameter. */
  written: bigint;
}

/** Undefined where HotSpot has no message: the instruction cannot meet null, or is the call of a constructor. */
export function nullPointerMessage(file: ClassFile, method: Member, pc: number): string | undefined {
  const code = readCode(file, method);
  const instructions = code ? decodeByPc(code.bytes) : [];
  const failed = instructions[pc];
  const action = failed && failedAction(file.pool, failed);
  if (!code || !action) return undefined;
  const states = traceSources(file.pool, code, instructions, pc);
  const operand = (user: Instruction, depth: number): Instruction | undefined =>
    states.get(user.pc)?.sources.at(-1 - depth);

  const spell = (user: Instruction, depth: number, levels: number): string | undefined => {
    const source = operand(user, depth);
    if (!source || levels === 0) return undefined;
    const { op, slot, index = 0, value = 0 } = source;
    const { family, pushes } = OPCODES[op];
    if (slot !== undefined && (pushes === 'I' || pushes === 'A')) {
      const written = slot >= TRACKED_LOCALS || ((states.get(user.pc)?.written ?? 0n) >> BigInt(slot)) & 1n;
      return (
        variableName(file, code, slot, source.pc) ??
        (written ? undefined : parameterName(method, slot)) ??
        `<local${slot}>`
      );
    }
    if (op === Op.aconst_null) return 'null';
    if (op >= Op.iconst_m1 && op <= Op.iconst_5) return String(op - Op.iconst_0);
    if (op === Op.bipush || op === Op.sipush) return String(op === Op.sipush ? value & 0xffff : value);
    if (op === Op.iaload || op === Op.aaload)
      return `${spell(source, 1, levels - 1) ?? '<array>'}[${spell(source, 0, levels) ?? '...'}]`;
    if (op === Op.getstatic) return memberName(file.pool, index);
    if (op === Op.getfield)
      return [spell(source, 0, levels - 1), file.pool.member(index).name].filter(Boolean).join('.');
    return family === 'invoke' && op !== Op.invokedynamic ? methodName(file.pool, index) : undefined;
  };

  // The null is always the deepest operand.
  const depth = stackEffect(file.pool, failed).pops - 1;
  const source = operand(failed, depth);
  if (!source) return action;
  const expression = spell(failed, depth, MAX_DEPTH);
  // HotSpot has begun the clause by the time it finds that it cannot name the source.
  if (expression === undefined) return `${action} because "`;
  return `${action} because ${OPCODES[source.op].family === 'invoke' ? 'the return value of ' : ''}"${expression}" is null`;
}

function failedAction(pool: ConstantPool, { op, index = 0 }: Instruction): string | undefined {
  if (op >= Op.iaload && op <= Op.saload) return `Cannot load from ${ELEMENTS[op - Op.iaload]} array`;
  if (op >= Op.iastore && op <= Op.sastore) return `Cannot store to ${ELEMENTS[op - Op.iastore]} array`;
  switch (op) {
    case Op.arraylength:
      return 'Cannot read the array length';
    case Op.athrow:
      return 'Cannot throw exception';
    case Op.monitorenter:
    case Op.monitorexit:
      return `Cannot ${op === Op.monitorenter ? 'enter' : 'exit'} synchronized block`;
    case Op.getfield:
    case Op.putfield:
      return `Cannot ${op === Op.getfield ? 'read' : 'assign'} field "${pool.member(index).name}"`;
    case Op.invokevirtual:
    case Op.invokespecial:
    case Op.invokeinterface:
      return pool.member(index).name === '<init>' ? undefined : `Cannot invoke "${methodName(pool, index)}"`;
    default:
      return undefined;
  }
}

function memberName(pool: ConstantPool, index: number): string {
  const { owner, name } = pool.member(index);
  return `${owner.replace(/^java\/lang\/(Object|String)$/, '$1').replaceAll('/', '.')}.${name}`;
}

function methodName(pool: ConstantPool, index: number): string {
  // Among parameters HotSpot shortens by prefix, so StringBuilder loses its package too.
  const shorten = (type: string): string => javaTypeName(type).replace(/^java\.lang\.(?=Object|String)/, '');
  return `${memberName(pool, index)}(${parseMethodDescriptor(pool.member(index).descriptor).parameters.map(shorten).join(', ')})`;
}

function variableName(file: ClassFile, code: Code, slot: number, pc: number): string | undefined {
  return localVariables(file, code).find(
    (each) => each.slot === slot && pc >= each.start && pc < each.start + each.length,
  )?.name;
}

function parameterName({ access, descriptor }: Member, slot: number): string | undefined {
  let end = access & Access.static ? 0 : 1;
  if (slot < end) return 'this';
  const position = parseMethodDescriptor(descriptor).parameters.findIndex((type) => slot < (end += slotsOf(type)));
  return position < 0 ? undefined : `<parameter${position + 1}>`;
}

function traceSources(
  pool: ConstantPool,
  code: Code,
  instructions: readonly (Instruction | undefined)[],
  goal: number,
): Map<number, State> {
  const states = new Map<number, State>([[0, { sources: [], written: 0n }]]);
  for (const { handler } of code.handlers) {
    if (!states.has(handler)) states.set(handler, { sources: [instructions[handler]], written: 0n });
  }
  let operands = 0;
  for (let reached = 0; reached < states.size;) {
    reached = states.size;
    for (const instruction of instructions) {
      if (!instruction) continue;
      const next = instruction.pc + instruction.length;
      const before = states.get(instruction.pc);
      if (before) {
        let state = advance(pool, instruction, before);
        for (const pc of [...(fallsThrough(instruction.op) ? [next] : []), ...targetsOf(instruction)]) {
          const known = states.get(pc);
          if (known) state = merge(state, known);
          else operands += state.sources.length;
          states.set(pc, state);
        }
      }
      if ((next === goal && states.has(goal)) || operands > MAX_OPERANDS) return states;
    }
  }
  return states;
}

function merge(a: State, b: State): State {
  return {
    sources: a.sources.map((source, i) => (source === b.sources[i] ? source : undefined)),
    written: a.written | b.written,
  };
}

function advance(pool: ConstantPool, instruction: Instruction, { sources, written }: State): State {
  const { op, slot = 0 } = instruction;
  if (op === Op.checkcast) return { sources, written };
  const { family, pops, pushes } = OPCODES[op];
  const effect = stackEffect(pool, instruction);
  const kept = sources.length - effect.pops;
  const pushed = Array.from({ length: effect.pushes }, (_, i) =>
    family === 'stack' ? sources[kept + pops.indexOf(pushes[i])] : instruction,
  );
  const stored = family === 'store' && slot < TRACKED_LOCALS ? BigInt(2 ** effect.pops - 1) << BigInt(slot) : 0n;
  return { sources: [...sources.slice(0, kept), ...pushed], written: written | stored };
}
