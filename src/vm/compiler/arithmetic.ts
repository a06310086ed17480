// Constants, locals, the operand stack and arithmetic.
import { Op } from '../../classfile/op.js';
import { Cell, CELL_OPERAND } from '../../layout/cell.js';
import type { Block } from './block.js';
import { Import, Register } from './convention.js';
import { Type, Wasm } from './wasm.js';

export type Template = (block: Block) => void;
export type Templates = Readonly<Record<number, Template | undefined>>;

const { i32, i64, f32, f64 } = Type;

function unary(from: Type, to: Type, op: Wasm): Template {
  return ({ operands }) => {
    operands.emit(operands.pop(), from).op(op);
    operands.pushResult(to);
  };
}

/** `between` is applied to the right operand alone. */
function binary(type: Type, op: Wasm, between?: Wasm): Template {
  return ({ operands, out }) => {
    const [right, left] = [operands.pop(), operands.pop()];
    operands.emit(left, type);
    operands.emit(right, between === undefined ? type : i32);
    if (between !== undefined) out.op(between);
    out.op(op);
    operands.pushResult(type);
  };
}

/** The interpreter deals with a divisor of 0, which throws, and of -1, which can trap. */
function division(type: Type, op: Wasm): Template {
  return (block) => {
    const { operands, out } = block;
    block.mayFail();
    const divisor = operands.popHeld();
    if (divisor.place !== 'constant' || divisor.at <= 0) {
      operands.emit(divisor, type);
      if (type === i32) out.add(1).i32(1).op(Wasm.i32_le_u);
      else out.i64(1n).op(Wasm.i64_add).i64(1n).op(Wasm.i64_le_u);
      block.failIf();
    }
    operands.pushAgain([divisor]);
    binary(type, op)(block);
  };
}

/** A float's remainder is exact, so it can be found as a double's. */
function remainder(type: Type): Template {
  return ({ operands, out }) => {
    for (const operand of [operands.pop(), operands.pop()].reverse()) {
      operands.emit(operand, type);
      if (type === f32) out.op(Wasm.f64_promote_f32);
    }
    out.call(Import.remainderOf);
    if (type === f32) out.op(Wasm.f32_demote_f64);
    operands.pushResult(type);
  };
}

/** Gives `above` less `below`, each the result of comparing the operands in those ways, in order. */
function comparison(type: Type, above: readonly Wasm[], below: readonly Wasm[]): Template {
  return ({ operands, out }) => {
    const [right, left] = [operands.popHeld(), operands.popHeld()];
    for (const ops of [above, below]) {
      operands.emit(left, type);
      operands.emit(right, type);
      for (const op of ops) out.op(op);
    }
    out.op(Wasm.i32_sub);
    operands.pushResult(i32);
  };
}

function withConstant(type: Type, constant: number, op: Wasm): Template {
  return (block) => {
    block.operands.pushConstant(type === i32 ? constant : BigInt(constant));
    binary(type, op)(block);
  };
}

/** Copies the top `count` slots to under the `under` slots beneath them. */
function duplicate(count: number, under: number): Template {
  return ({ operands }) => {
    const [copied, passed] = [operands.popSlots(count), operands.popSlots(under)];
    operands.pushAgain([...copied, ...passed, ...copied]);
  };
}

function storeLocal(block: Block, offset: number): void {
  const value = block.operands.pop();
  block.operands.willStore(offset, value.type);
  block.operands.storeInFrame(value, offset);
  block.changed();
}

function increment(block: Block): void {
  block.operands.willStore(block.operand, i32);
  block.out.get(Register.locals).get(Register.locals).load(block.operand).add(block.word(1)).store(block.operand);
  block.changed();
}

const bits = new DataView(new ArrayBuffer(8));

export const ARITHMETIC: Templates = {
  [Op.nop]: () => {},
  [Cell.push_small]: (block) => block.operands.pushConstant(block.short),
  [Cell.push_long]: (block) => block.operands.pushConstant(BigInt(block.short)),
  [Cell.push_float]: (block) => block.operands.pushConstant((bits.setFloat32(0, block.short), bits.getInt32(0))),
  [Cell.push_double]: (block) => block.operands.pushConstant((bits.setFloat64(0, block.short), bits.getBigInt64(0))),
  [Cell.push32]: (block) => block.operands.pushConstant(block.operand),
  [Cell.push64]: (block) => block.operands.pushConstant(block.vm.memory.i64(block.cell + CELL_OPERAND)),

  [Cell.load32]: (block) => block.operands.pushLocal(i32, block.short),
  [Cell.load64]: (block) => block.operands.pushLocal(i64, block.short),
  [Cell.load_wide]: (block) => block.operands.pushLocal(block.short === 1 ? i32 : i64, block.operand),
  [Cell.store32]: (block) => storeLocal(block, block.short),
  [Cell.store64]: (block) => storeLocal(block, block.short),
  [Cell.store_wide]: (block) => storeLocal(block, block.operand),
  [Op.iinc]: increment,

  [Op.pop]: ({ operands }) => void operands.pop(),
  [Op.pop2]: ({ operands }) => void operands.popSlots(2),
  [Op.dup]: duplicate(1, 0),
  [Op.dup_x1]: duplicate(1, 1),
  [Op.dup_x2]: duplicate(1, 2),
  [Op.dup2]: duplicate(2, 0),
  [Op.dup2_x1]: duplicate(2, 1),
  [Op.dup2_x2]: duplicate(2, 2),
  [Op.swap]: ({ operands }) => operands.pushAgain(operands.popSlots(2).reverse()),

  [Op.iadd]: binary(i32, Wasm.i32_add),
  [Op.ladd]: binary(i64, Wasm.i64_add),
  [Op.fadd]: binary(f32, Wasm.f32_add),
  [Op.dadd]: binary(f64, Wasm.f64_add),
  [Op.isub]: binary(i32, Wasm.i32_sub),
  [Op.lsub]: binary(i64, Wasm.i64_sub),
  [Op.fsub]: binary(f32, Wasm.f32_sub),
  [Op.dsub]: binary(f64, Wasm.f64_sub),
  [Op.imul]: binary(i32, Wasm.i32_mul),
  [Op.lmul]: binary(i64, Wasm.i64_mul),
  [Op.fmul]: binary(f32, Wasm.f32_mul),
  [Op.dmul]: binary(f64, Wasm.f64_mul),
  [Op.idiv]: division(i32, Wasm.i32_div_s),
  [Op.ldiv]: division(i64, Wasm.i64_div_s),
  [Op.fdiv]: binary(f32, Wasm.f32_div),
  [Op.ddiv]: binary(f64, Wasm.f64_div),
  [Op.irem]: division(i32, Wasm.i32_rem_s),
  [Op.lrem]: division(i64, Wasm.i64_rem_s),
  [Op.frem]: remainder(f32),
  [Op.drem]: remainder(f64),
  [Op.ineg]: withConstant(i32, -1, Wasm.i32_mul),
  [Op.lneg]: withConstant(i64, -1, Wasm.i64_mul),
  [Op.fneg]: unary(f32, f32, Wasm.f32_neg),
  [Op.dneg]: unary(f64, f64, Wasm.f64_neg),
  [Op.ishl]: binary(i32, Wasm.i32_shl),
  [Op.lshl]: binary(i64, Wasm.i64_shl, Wasm.i64_extend_i32_u),
  [Op.ishr]: binary(i32, Wasm.i32_shr_s),
  [Op.lshr]: binary(i64, Wasm.i64_shr_s, Wasm.i64_extend_i32_u),
  [Op.iushr]: binary(i32, Wasm.i32_shr_u),
  [Op.lushr]: binary(i64, Wasm.i64_shr_u, Wasm.i64_extend_i32_u),
  [Op.iand]: binary(i32, Wasm.i32_and),
  [Op.land]: binary(i64, Wasm.i64_and),
  [Op.ior]: binary(i32, Wasm.i32_or),
  [Op.lor]: binary(i64, Wasm.i64_or),
  [Op.ixor]: binary(i32, Wasm.i32_xor),
  [Op.lxor]: binary(i64, Wasm.i64_xor),

  [Op.i2l]: unary(i32, i64, Wasm.i64_extend_i32_s),
  [Op.i2f]: unary(i32, f32, Wasm.f32_convert_i32_s),
  [Op.i2d]: unary(i32, f64, Wasm.f64_convert_i32_s),
  [Op.l2i]: unary(i64, i32, Wasm.i32_wrap_i64),
  [Op.l2f]: unary(i64, f32, Wasm.f32_convert_i64_s),
  [Op.l2d]: unary(i64, f64, Wasm.f64_convert_i64_s),
  [Op.f2i]: unary(f32, i32, Wasm.i32_trunc_sat_f32_s),
  [Op.f2l]: unary(f32, i64, Wasm.i64_trunc_sat_f32_s),
  [Op.f2d]: unary(f32, f64, Wasm.f64_promote_f32),
  [Op.d2i]: unary(f64, i32, Wasm.i32_trunc_sat_f64_s),
  [Op.d2l]: unary(f64, i64, Wasm.i64_trunc_sat_f64_s),
  [Op.d2f]: unary(f64, f32, Wasm.f32_demote_f64),
  [Op.i2b]: unary(i32, i32, Wasm.i32_extend8_s),
  [Op.i2c]: withConstant(i32, 0xffff, Wasm.i32_and),
  [Op.i2s]: unary(i32, i32, Wasm.i32_extend16_s),

  [Op.lcmp]: comparison(i64, [Wasm.i64_gt_s], [Wasm.i64_lt_s]),
  [Op.fcmpl]: comparison(f32, [Wasm.f32_gt], [Wasm.f32_ge, Wasm.i32_eqz]),
  [Op.fcmpg]: comparison(f32, [Wasm.f32_le, Wasm.i32_eqz], [Wasm.f32_lt]),
  [Op.dcmpl]: comparison(f64, [Wasm.f64_gt], [Wasm.f64_ge, Wasm.i32_eqz]),
  [Op.dcmpg]: comparison(f64, [Wasm.f64_le, Wasm.i32_eqz], [Wasm.f64_lt]),
};
