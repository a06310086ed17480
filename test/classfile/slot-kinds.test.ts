import { expect, it } from 'vitest';
import { Access } from '../../src/classfile/access.js';
import { ClassBuilder } from '../../src/classfile/builder.js';
import type { CodeBuilder } from '../../src/classfile/code-builder.js';
import { fallsThrough, instructionsOf } from '../../src/classfile/instructions.js';
import { Op } from '../../src/classfile/op.js';
import { readClass } from '../../src/classfile/reader.js';
import { SlotKind, slotKinds } from '../../src/classfile/slot-kinds.js';
import { classesIn, SAMPLES } from './support.js';

const { unusable, int, float, long, secondHalf, reference, returnAddress } = SlotKind;

function analyse(descriptor: string, assemble: (code: CodeBuilder) => unknown) {
  const file = readClass(
    new ClassBuilder({ name: 'T', major: 49 }).method(Access.static, 'm', descriptor, assemble).build(),
  );
  return slotKinds(file, file.methods[0])!;
}

it('gives the kinds before an instruction, and the sources of ints', () => {
  const kinds = analyse('(ZJ[C)V', (code) =>
    code.op(Op.aload_3).int(0).op(Op.caload).op(Op.fconst_0).op(Op.fstore_2).return(),
  );
  expect(kinds.at(4)).toEqual({
    locals: [int, long, secondHalf, reference],
    stack: [int, float],
    intTypes: ['Z', undefined, undefined, undefined, 'C', undefined],
  });
  expect(kinds.at(5)?.locals).toEqual([int, unusable, float, reference]);
});

it('tells the callers of a subroutine apart by the return address', () => {
  const kinds = analyse('()V', (code) => {
    code.int(1).op(Op.istore_0).jump(Op.jsr, 'sub'); // Returns to 5.
    code.op(Op.aconst_null).op(Op.astore_0).jump(Op.jsr, 'sub').return(); // Returns to 10.
    code.mark('sub').op(Op.astore_1).local(Op.ret, 1);
  });
  const holding = (slot: number, pc: number) => (asked: number) => (asked === slot ? pc : -1);
  expect(kinds.at(11, holding(2, 10))).toMatchObject({ locals: [reference, unusable], stack: [returnAddress] });
  expect(kinds.at(12, holding(1, 5))?.locals).toEqual([int, returnAddress]);
  expect(kinds.at(12, holding(1, 10))?.locals).toEqual([reference, returnAddress]);
  expect(kinds.at(12)?.locals).toEqual([unusable, returnAddress]);
  expect(kinds.at(10)?.locals[0]).toBe(reference);
});

it('knows unverifiable code up to its fault', () => {
  const kinds = analyse('()V', (code) => code.op(Op.bipush, 1).op(Op.arraylength).return());
  expect([0, 1, 2, 3, 99].map((pc) => kinds.at(pc)?.stack)).toEqual([[], undefined, [int], undefined, undefined]);
  expect([0, 2].map((pc) => kinds.isFault(pc))).toEqual([false, true]);
});

it('agrees with the stack effects and with the max stack that javac computed', () => {
  for (const file of classesIn(SAMPLES)) {
    for (const kinds of file.methods.flatMap((method) => slotKinds(file, method) ?? [])) {
      const depths = instructionsOf(kinds.code.bytes).map(({ pc, op, length }) => {
        const { pops, pushes } = kinds.effectAt(pc)!;
        const after = kinds.at(pc)!.stack.length - pops + pushes;
        if (fallsThrough(op)) expect(kinds.at(pc + length)?.stack).toHaveLength(after);
        return after;
      });
      expect(Math.max(...depths)).toBe(kinds.code.maxStack);
    }
  }
});
