// The StackMapTable attribute, in both directions: JVMS §4.7.4.
import { ByteReader, ByteWriter } from '../bytes.js';
import { Tag } from '../constant-pool.js';
import { ClassFormatError } from '../errors.js';
import { Op } from '../op.js';
import type { PoolBuilder } from '../pool-builder.js';
import type { Budget } from './budget.js';
import { Frame } from './frame.js';
import { Fault, formatFault } from './problem.js';
import type { Transfer } from './transfer.js';
import { detailOf, halfOf, isHalf, isTwoSlot, Sort, sortOf, type Type, type TypeTable, typeWith } from './types.js';

/** By the tag of a `verification_type_info`. */
const SORTS = [
  Sort.top,
  Sort.int,
  Sort.float,
  Sort.double,
  Sort.long,
  Sort.null,
  Sort.uninitializedThis,
  Sort.object,
  Sort.uninitialized,
];

/** The first `frame_type` of each form. Those just below `sameExtended` chop locals, those above it append some. */
enum Form {
  oneOperand = 64,
  reserved = 128,
  oneOperandExtended = 247,
  sameExtended = 251,
  full = 255,
}

const BAD_FORMAT = 'StackMapTable format error:';
const formatError = (what: string): ClassFormatError => new ClassFormatError(`${BAD_FORMAT} ${what}`);

/** The declared frames by pc. `opAt` gives the opcode if an instruction starts at that pc. */
export function readStackMap(
  data: Uint8Array,
  transfer: Transfer,
  opAt: (pc: number) => Op | undefined,
  budget: Budget,
): Map<number, Frame> {
  const { owner, code } = transfer.subject;
  const input = new ByteReader(data, `${BAD_FORMAT} access beyond the end of attribute`);
  const readType = (): Type => {
    const sort: Sort | undefined = SORTS[input.u1()];
    if (sort === undefined) throw formatError('bad verification type');
    if (sort !== Sort.object && sort !== Sort.uninitialized) return sort;
    const operand = input.u2();
    if (sort === Sort.uninitialized) {
      if (opAt(operand) !== Op.new) throw formatFault(0, `${BAD_FORMAT} bad offset for Uninitialized`);
      return typeWith(sort, operand);
    }
    if (owner.pool.tag(operand) !== Tag.class) throw formatError('bad class index');
    return transfer.types.named(owner.pool.className(operand));
  };
  const append = (slots: Type[], count: number, limit: number): Type[] => {
    for (let i = 0; i < count; i++) {
      const type = readType();
      slots.push(type);
      if (isTwoSlot(type)) slots.push(halfOf(type));
    }
    if (slots.length > limit) throw formatFault(0, `${BAD_FORMAT} bad type array size`);
    return slots;
  };

  const frames = new Map<number, Frame>();
  let { locals } = transfer.entryFrame();
  let pc = -1;
  for (let left = input.u2(); left > 0; left--) {
    const form = input.u1();
    const delta = form < Form.reserved ? form % Form.oneOperand : input.u2();
    if (form >= Form.reserved && form < Form.oneOperandExtended) throw formatError('reserved frame type');
    pc += delta + 1;
    let stack: Type[] = [];
    if (form === Form.full) {
      locals = append([], input.u2(), code.maxLocals);
      stack = append([], input.u2(), code.maxStack);
    } else if (form > Form.sameExtended) locals = append(locals.slice(), form - Form.sameExtended, code.maxLocals);
    else if (form > Form.oneOperandExtended) locals = chop(locals, Form.sameExtended - form);
    else if (form >= Form.oneOperand) stack = append([], 1, code.maxStack);
    budget.keepFrame(locals.length + stack.length, 0);
    if (opAt(pc) === undefined) throw new Fault(0, { message: 'StackMapTable error: bad offset' });
    frames.set(pc, new Frame(locals, stack, locals.includes(Sort.uninitializedThis)));
  }
  if (!input.atEnd) throw formatError('wrong attribute size');
  return frames;
}

function chop(locals: Type[], count: number): Type[] {
  let length = locals.length;
  for (let i = 0; i < count; i++) length -= isHalf(locals[length - 1] ?? Sort.top) ? 2 : 1;
  if (length < 0) throw formatError('bad chop');
  return locals.slice(0, length);
}

/** One type for each value. Half of a long or double, which only invalid code leaves, is written as `top`. */
function values(slots: Type[]): Type[] {
  const isWhole = (i: number): boolean => isTwoSlot(slots[i]) && slots[i + 1] === halfOf(slots[i]);
  return slots.flatMap((type, i) =>
    isWhole(i - 1) ? [] : isWhole(i) || !(isTwoSlot(type) || isHalf(type)) ? type : Sort.top,
  );
}

/** `frames` are in the order of their pcs. Each is written in its shortest form. */
export function writeStackMap(
  entry: Frame,
  frames: readonly [number, Frame][],
  types: TypeTable,
  pool: PoolBuilder,
): Uint8Array {
  const out = new ByteWriter();
  const writeType = (type: Type): void => {
    out.u1(SORTS.indexOf(sortOf(type)));
    if (sortOf(type) === Sort.object) out.u2(pool.class(types.declarableName(type)));
    else if (sortOf(type) === Sort.uninitialized) out.u2(detailOf(type));
  };

  let previous = values(entry.locals);
  let previousPc = -1;
  out.list(frames, ([pc, frame]) => {
    const delta = pc - previousPc - 1;
    const stack = values(frame.stack);
    const locals = values(frame.locals);
    while (locals.at(-1) === Sort.top) locals.pop();
    const added = locals.length - previous.length;
    const continues = locals.every((type, i) => i >= previous.length || type === previous[i]);
    if (continues && added === 0 && stack.length <= 1) {
      if (delta < Form.oneOperand) out.u1(delta + stack.length * Form.oneOperand);
      else out.u1(stack.length === 0 ? Form.sameExtended : Form.oneOperandExtended).u2(delta);
      stack.forEach(writeType);
    } else if (continues && Math.abs(added) <= 3 && stack.length === 0) {
      out.u1(Form.sameExtended + added).u2(delta);
      locals.slice(previous.length).forEach(writeType);
    } else out.u1(Form.full).u2(delta).list(locals, writeType).list(stack, writeType);
    previous = locals;
    previousPc = pc;
  });
  return out.finish();
}
