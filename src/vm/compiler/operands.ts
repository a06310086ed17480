import { SLOT_SIZE } from '../../layout/threads.js';
import { FIXED_LOCALS, METHOD_SIGNATURE, Register } from './convention.js';
import { type Assembler, isWide, loadOf, storeOf, Type, Wasm } from './wasm.js';

/** A value on the operand stack, as far as the compiler knows it. A constant is an integer's bits. */
export interface Operand {
  /** Its width is right; whether it is floating may show only in how it is used. */
  type: Type;
  place: 'constant' | 'frame' | 'register';
  /** The constant, the offset from local 0, or the WebAssembly local. */
  at: number | bigint;
  /** Whether its own stack slot holds it. */
  isStored: boolean;
}

const REINTERPRET: Readonly<Record<Type, Wasm>> = {
  [Type.i32]: Wasm.i32_reinterpret_f32,
  [Type.i64]: Wasm.i64_reinterpret_f64,
  [Type.f32]: Wasm.f32_reinterpret_i32,
  [Type.f64]: Wasm.f64_reinterpret_i64,
};

const sizeOf = (type: Type): number => (isWide(type) ? 2 * SLOT_SIZE : SLOT_SIZE);

/** The operand stack within one block. Operands reach their slots in memory only when someone else might look. */
export class Operands {
  /** The function's locals, beyond its parameters. */
  readonly locals = [...FIXED_LOCALS];
  private stack: Operand[] = [];
  /** Popped by the instruction being compiled, which may still use their registers. */
  private popped: Operand[] = [];

  /** @param base the offset of the stack's first slot from local 0 */
  constructor(
    private readonly out: Assembler,
    private readonly base: number,
  ) {}

  /** The offset of the first free slot. */
  get top(): number {
    return this.stack.reduce((offset, { type }) => offset + sizeOf(type), this.base);
  }

  get isStored(): boolean {
    return this.stack.every(({ isStored }) => isStored);
  }

  /** Starts a block, with values of these types in their slots. */
  reset(types: readonly Type[]): void {
    this.stack = [];
    for (const type of types) this.stack.push({ type, place: 'frame', at: this.top, isStored: true });
  }

  nextInstruction(): void {
    this.popped = [];
  }

  pushConstant(bits: number | bigint): void {
    this.stack.push({
      type: typeof bits === 'bigint' ? Type.i64 : Type.i32,
      place: 'constant',
      at: bits,
      isStored: false,
    });
  }

  /** The local is read when the value is used. */
  pushLocal(type: Type, offset: number): void {
    this.stack.push({ type, place: 'frame', at: offset, isStored: false });
  }

  /** Takes the value that the code so far leaves on WebAssembly's stack. */
  pushResult(type: Type): Operand {
    const operand: Operand = { type, place: 'register', at: this.freeRegister(type), isStored: false };
    this.out.set(Number(operand.at));
    this.stack.push(operand);
    return operand;
  }

  pop(): Operand {
    const operand = this.stack.pop();
    if (!operand) throw new Error('Operand stack underflow in verified code');
    this.popped.push(operand);
    return operand;
  }

  /** For an operand that is used more than once. */
  popHeld(): Operand {
    return this.hold(this.pop());
  }

  /** Bottom first, each in a place that does not depend on where it is pushed again. */
  popSlots(count: number): Operand[] {
    const operands = [];
    while (count > 0) {
      operands.unshift(this.popHeld());
      count -= sizeOf(operands[0].type) / SLOT_SIZE;
    }
    return operands;
  }

  pushAgain(operands: readonly Operand[]): void {
    for (const operand of operands) this.stack.push({ ...operand, isStored: false });
  }

  /** Puts an operand on WebAssembly's stack. */
  emit({ type, place, at }: Operand, wanted = type): Assembler {
    const { out } = this;
    if (place === 'frame') return out.get(Register.locals).access(loadOf(wanted), Number(at));
    if (place === 'register') out.get(Number(at));
    else if (typeof at === 'bigint') out.i64(at);
    else out.i32(at);
    return wanted === type ? out : out.op(REINTERPRET[wanted]);
  }

  /** Before a local changes: operands that stand for its old value must read it now. */
  willStore(offset: number, type: Type): void {
    for (const operand of this.stack) {
      const at = Number(operand.at);
      if (operand.place === 'frame' && at < offset + sizeOf(type) && offset < at + sizeOf(operand.type))
        this.hold(operand);
    }
  }

  storeInFrame(operand: Operand, offset: number): void {
    this.out.get(Register.locals);
    this.emit(operand).access(storeOf(operand.type), offset);
  }

  /** Writes the stack to memory, as the interpreter would have it. */
  flush(): void {
    let offset = this.base;
    for (const operand of this.stack) {
      if (!operand.isStored) this.storeInFrame(operand, offset);
      operand.isStored = true;
      offset += sizeOf(operand.type);
    }
  }

  private hold(operand: Operand): Operand {
    if (operand.place !== 'frame') return operand;
    const register = this.freeRegister(operand.type);
    this.emit(operand).set(register);
    operand.place = 'register';
    operand.at = register;
    return operand;
  }

  private freeRegister(type: Type): number {
    const first = METHOD_SIGNATURE.parameters.length;
    for (let index = FIXED_LOCALS.length; index < this.locals.length; index++) {
      const holds = ({ place, at }: Operand): boolean => place === 'register' && at === first + index;
      if (this.locals[index] === type && !this.stack.some(holds) && !this.popped.some(holds)) return first + index;
    }
    return first + this.locals.push(type) - 1;
  }
}
