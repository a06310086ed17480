import type { LocalVariable } from '../classfile/attributes.js';
import { isReference } from '../classfile/descriptors.js';
import type { Instruction } from '../classfile/instructions.js';
import { type FrameKinds, SlotKind } from '../classfile/slot-kinds.js';
import { FRAME_LOCALS, FRAME_MONITOR, FRAME_PC, HOST_FRAME, SLOT_SIZE } from '../layout/threads.js';
import type { ReplayMethod } from './classes.js';
import type { Heap } from './heap.js';
import type { PagedMemory } from './paged-memory.js';
import type { Site } from './search.js';
import { type ObjectValue, primitiveValue, type Value } from './values.js';

export interface Local {
  readonly slot: number;
  /** Present while the LocalVariableTable has it in scope. */
  readonly variable?: LocalVariable;
  readonly value: Value;
}

/** The descriptor letter by which a slot of each kind is read. */
const SLOT_TYPES: Partial<Record<SlotKind, string>> = {
  [SlotKind.int]: 'I',
  [SlotKind.float]: 'F',
  [SlotKind.long]: 'J',
  [SlotKind.double]: 'D',
  [SlotKind.reference]: 'L',
};

const INT_RANGES: Readonly<Record<string, readonly [number, number] | undefined>> = {
  Z: [0, 1],
  B: [-0x80, 0x7f],
  C: [0, 0xffff],
  S: [-0x8000, 0x7fff],
};

function fitsKind(descriptor: string, kind: SlotKind): boolean {
  return SLOT_TYPES[kind] === (isReference(descriptor) ? 'L' : INT_RANGES[descriptor] ? 'I' : descriptor);
}

/** An int as the smaller type that `descriptor` names, if it is one and can hold it. */
export function narrowed(value: Value, descriptor: string | undefined): Value {
  const range = descriptor && INT_RANGES[descriptor];
  if (!range || value.kind !== 'int' || value.value < range[0] || value.value > range[1]) return value;
  return primitiveValue(descriptor, value.value);
}

/** The frame in which the next step runs. */
export type RunningFrame = Frame & { readonly instruction: Instruction };

/** One activation of a method. Its properties last; what its methods read is there only until the replay moves. */
export class Frame implements Site {
  /** The next instruction in the innermost frame; in the others, the one that is not finished. */
  readonly pc: number;
  /** A method that the VM runs itself: it has no instruction, locals or operands. */
  readonly isNative: boolean;
  /** The address of local 0. The operand stack follows the locals. */
  readonly address: number;

  /**
   * @param depth Counts from 1 at the bottom of the stack, and includes the VM's hidden frames.
   * @param end The address after its last operand.
   */
  constructor(
    private readonly memory: PagedMemory,
    private readonly heap: Heap,
    private readonly record: number,
    readonly thread: number,
    readonly depth: number,
    readonly method: ReplayMethod,
    private readonly end: number,
  ) {
    this.pc = memory.i32(record + FRAME_PC);
    this.isNative = memory.i32(record + FRAME_MONITOR) === HOST_FRAME;
    this.address = memory.i32(record + FRAME_LOCALS);
  }

  get line(): number | undefined {
    return this.isNative ? undefined : this.method.lineAt(this.pc);
  }

  get instruction(): Instruction | undefined {
    return this.isNative ? undefined : this.method.instructionAt(this.pc);
  }

  /** The slots on its operand stack. In a caller, the arguments have become the callee's locals. */
  get stackSize(): number {
    return this.isNative ? 0 : (this.end - this.operandAddress(0)) / SLOT_SIZE;
  }

  /** The object that a synchronized method locked. */
  monitor(): ObjectValue | undefined {
    return this.isNative ? undefined : this.heap.object(this.memory.i32(this.record + FRAME_MONITOR));
  }

  thisObject(): ObjectValue | undefined {
    const value = this.method.isStatic ? undefined : this.local(0)?.value;
    return value?.kind === 'object' ? value : undefined;
  }

  /** By slot, those that hold a value on every path to this pc. */
  locals(): Local[] {
    const kinds = this.kinds();
    return kinds?.locals.flatMap((_, slot) => this.local(slot, kinds) ?? []) ?? [];
  }

  local(slot: number, kinds = this.kinds()): Local | undefined {
    const value = kinds && this.read(this.address + slot * SLOT_SIZE, kinds.locals[slot]);
    if (!value) return undefined;
    const variable = this.method.variableAt(slot, this.pc);
    if (variable && fitsKind(variable.descriptor, kinds.locals[slot])) {
      return { slot, variable, value: narrowed(value, variable.descriptor) };
    }
    return { slot, value: narrowed(value, kinds.intTypes[slot]) };
  }

  /** The values from slot `from` of the operand stack up. As in the JVM, types smaller than int are ints here. */
  stack(from = 0): Value[] {
    const values: Value[] = [];
    const kinds = this.kinds();
    for (let slot = from, size = this.stackSize; slot < size; slot++) {
      const value = this.operand(slot, kinds);
      if (value) values.push(value);
    }
    return values;
  }

  /** The value that starts in a slot of the operand stack, counted from the bottom. */
  operand(slot: number, kinds = this.kinds()): Value | undefined {
    return kinds && slot < this.stackSize ? this.read(this.operandAddress(slot), kinds.stack[slot]) : undefined;
  }

  operandAddress(slot: number): number {
    return this.address + ((this.method.code?.maxLocals ?? 0) + slot) * SLOT_SIZE;
  }

  private kinds(): FrameKinds | undefined {
    if (this.isNative) return undefined;
    return this.method.kinds?.at(this.pc, (slot) => this.memory.i32(this.address + slot * SLOT_SIZE));
  }

  private read(address: number, kind: SlotKind): Value | undefined {
    if (kind === SlotKind.returnAddress) return { kind: 'returnAddress', value: this.memory.i32(address) };
    const type = SLOT_TYPES[kind];
    if (type === undefined) return undefined;
    return type === 'L' ? this.heap.valueAt(address, type) : primitiveValue(type, this.memory.readSlot(address, type));
  }
}
