import { describe, expect, it } from 'vitest';
import { Access } from '../../src/classfile/access.js';
import { readCode } from '../../src/classfile/attributes.js';
import { ClassBuilder } from '../../src/classfile/builder.js';
import type { CodeBuilder } from '../../src/classfile/code-builder.js';
import { Op } from '../../src/classfile/op.js';
import { readClass } from '../../src/classfile/reader.js';
import { checkStaticConstraints, explainFailure, verifyClass } from '../../src/classfile/verifier.js';
import { askJava } from '../support/jvm-oracle.js';
import { Random } from '../support/random.js';
import { classesIn, link, SAMPLES, withVersion } from './support.js';

const classes = classesIn(SAMPLES);
const sample = classes.find(({ name }) => name === 'Sample')!;

const LIST = 'java/util/AbstractList';
const OBJECT = 'java/lang/Object';

type Case = [
  title: string,
  accepted: boolean | 'inferred' | 'checked',
  method: string,
  assemble: (code: CodeBuilder) => unknown,
];

function build(major: number, method: string, assemble: Case[3]): Uint8Array {
  const [name, descriptor] = method.split(/(?=\()/);
  const builder = new ClassBuilder({ name: 'T', superName: LIST, major }).field(0, 'own', 'I');
  return builder.method(Access.public, name, descriptor, assemble).build();
}

const callSuper = (code: CodeBuilder) => code.op(Op.aload_0).invoke(Op.invokespecial, LIST, '<init>', '()V');
const returnArgument = (code: CodeBuilder) => code.op(Op.aload_1).op(Op.areturn);
const returnEither = (code: CodeBuilder) =>
  code.op(Op.aload_1).op(Op.dup).jump(Op.ifnull, 'end').op(Op.pop).op(Op.aload_2).mark('end').op(Op.areturn);
const readModCount = (code: CodeBuilder) => code.op(Op.aload_1).field(Op.getfield, LIST, 'modCount', 'I').return('I');
const clone = (code: CodeBuilder) =>
  code.op(Op.aload_1).invoke(Op.invokevirtual, OBJECT, 'clone', `()L${OBJECT};`).return();
const twoCallers = (code: CodeBuilder) =>
  code
    .int(1)
    .store('I', 1)
    .jump(Op.jsr, 'sub')
    .load('I', 1)
    .op(Op.pop)
    .op(Op.aload_0)
    .op(Op.astore_1)
    .jump(Op.jsr, 'sub')
    .op(Op.aload_1)
    .return()
    .mark('sub')
    .op(Op.astore_2);

const CASES: Case[] = [
  ['a protected field of its own kind', true, 'm(LT;)I', readModCount],
  ['a protected field of a stranger', false, 'm(Ljava/util/ArrayList;)I', readModCount],
  [
    'writing it',
    false,
    `m(L${LIST};)V`,
    (code) => code.op(Op.aload_1).int(0).field(Op.putfield, LIST, 'modCount', 'I').return(),
  ],
  ['clone of an array', true, 'm([I)V', clone],
  ['clone of a stranger', false, 'm(Ljava/lang/String;)V', clone],
  [
    'a protected constructor',
    false,
    'm()V',
    (code) => code.type(Op.new, LIST).invoke(Op.invokespecial, LIST, '<init>', '()V').return(),
  ],
  ['a constructor without super()', false, '<init>()V', (code) => code.return()],
  [
    'an own field before super()',
    true,
    '<init>()V',
    (code) => callSuper(code.op(Op.aload_0).int(1).field(Op.putfield, 'T', 'own', 'I')).return(),
  ],
  [
    'an inherited field before super()',
    false,
    '<init>()V',
    (code) => callSuper(code.op(Op.aload_0).int(1).field(Op.putfield, 'T', 'modCount', 'I')).return(),
  ],
  ['super() twice', false, '<init>()V', (code) => callSuper(callSuper(code)).return()],
  [
    "a grandparent's constructor",
    false,
    '<init>()V',
    (code) => code.op(Op.aload_0).invoke(Op.invokespecial, OBJECT, '<init>', '()V').return(),
  ],
  [
    'super() on one path only',
    false,
    '<init>(I)V',
    (code) => callSuper(code.op(Op.iload_1).jump(Op.ifeq, 'end')).mark('end').return(),
  ],
  [
    'returning after super() threw',
    false,
    '<init>()V',
    (code) => callSuper(code.mark('a')).mark('b').return().mark('h').return().catch('a', 'b', 'h'),
  ],
  ['returning an uninitialised object', false, `m()L${OBJECT};`, (code) => code.type(Op.new, OBJECT).op(Op.areturn)],
  [
    'an uninitialised object round a loop',
    true,
    'm()V',
    (code) => code.type(Op.new, OBJECT).op(Op.astore_1).mark('l').jump(Op.goto, 'k').mark('k').jump(Op.goto, 'l'),
  ],
  ['any class as an interface', true, 'm(Ljava/lang/String;)Ljava/util/List;', returnArgument],
  ['an array as an interface', false, 'm([[I)Ljava/util/List;', returnArgument],
  ['an array of ints as an interface', 'inferred', 'm([I)Ljava/util/List;', returnArgument],
  [
    'locking an uninitialised object',
    'checked',
    'm()V',
    (code) => code.type(Op.new, OBJECT).op(Op.monitorenter).return(),
  ],
  [
    'a subroutine with two ways out',
    false,
    'm()V',
    (code) => twoCallers(code).int(0).jump(Op.ifeq, 'x').local(Op.ret, 2).mark('x').local(Op.ret, 2),
  ],
  ['an array as Serializable', true, 'm([[I)[Ljava/io/Serializable;', returnArgument],
  ['covariant arrays', true, 'm([[Ljava/lang/Long;)[[Ljava/lang/Number;', returnArgument],
  ['ints as objects', false, `m([I)[L${OBJECT};`, returnArgument],
  ['unrelated classes merged', false, 'm(Ljava/lang/Long;Ljava/lang/String;)Ljava/lang/Number;', returnEither],
  ['siblings merged', 'inferred', 'm(Ljava/lang/Long;Ljava/lang/Short;)Ljava/lang/Number;', returnEither],
  ['unlike arrays merged', true, `m([[I[[F)[L${OBJECT};`, returnEither],
  [
    'catching a string',
    false,
    'm()V',
    (code) => code.mark('a').return().mark('b').return().catch('a', 'b', 'b', 'java/lang/String'),
  ],
  ['half a long', false, 'm(J)V', (code) => code.op(Op.lload_1).op(Op.pop).return()],
  ['a long overwritten by half', false, 'm(J)J', (code) => code.int(0).op(Op.istore_2).op(Op.lload_1).return('J')],
  [
    'a dead operand of two types',
    'checked',
    'm(I)V',
    (code) => code.int(0).op(Op.iload_1).jump(Op.ifeq, 'end').op(Op.i2f).mark('end').return(),
  ],
  ['a subroutine that keeps a local', 'inferred', 'm()V', (code) => twoCallers(code).local(Op.ret, 2)],
  ['a subroutine that reads it', false, 'm()V', (code) => twoCallers(code).op(Op.iload_1).op(Op.pop).local(Op.ret, 2)],
  ['a recursive subroutine', false, 'm()V', (code) => twoCallers(code).jump(Op.jsr, 'sub').local(Op.ret, 2)],
  ['loading a return address', false, 'm()V', (code) => twoCallers(code).op(Op.aload_2).op(Op.pop).local(Op.ret, 2)],
  ['ret through an int', false, 'm(I)V', (code) => code.local(Op.ret, 1)],
];

describe.each([49, 50, 55])('version %i', (major) => {
  const built = CASES.map(([, , method, assemble]) => ({ bytes: build(major, method, assemble) }));
  const answers = askJava(built);

  it.each(CASES.map(([title, accepted], i) => ({ title, accepted, i })))('$title', ({ accepted, i }) => {
    const passes = accepted === 'inferred' ? major <= 50 : accepted === 'checked' ? major >= 50 : accepted;
    const { outcome, detail } = link(built[i].bytes);
    expect([outcome, answers[i].outcome]).toEqual(Array(2).fill(passes ? 'linked' : 'VerifyError'));
    if (major >= 50) expect(detail).toBe(answers[i].detail);
  });

  it('refuses the same damaged classes as java, with the same error', () => {
    const random = new Random(major);
    const bytes = withVersion(sample.bytes, major);
    const cases = Array.from({ length: 800 }, (_, i) => {
      const code = readCode(sample, random.pick(sample.methods))!.bytes;
      return {
        bytes:
          i % 2
            ? random.mutate(bytes, 8)
            : random.mutate(bytes, code.byteOffset - sample.bytes.byteOffset, code.length),
      };
    });
    const pairs = askJava(cases, { classPath: SAMPLES })
      .map((java, i) => ({ java, ours: link(cases[i].bytes) }))
      // java also loads supertypes and the types of fields, and it knows the lengths of its own private opcodes.
      .filter(
        ({ java, ours }) =>
          /linked|VerifyError|ClassFormatError/.test(java.outcome) &&
          !(ours.detail === 'Bad instruction' && java.outcome !== 'linked'),
      );
    expect(pairs.filter(({ java, ours }) => java.outcome !== ours.outcome)).toEqual([]);
    const refused = pairs.filter(({ java }) => java.outcome === 'VerifyError');
    expect(refused.length).toBeGreaterThan(250);
    expect(refused.filter(({ java, ours }) => java.detail === ours.detail).length / refused.length).toBeGreaterThan(
      0.9,
    );
  });
});

it('asks for the classes that java loads, and no others', () => {
  const [java] = askJava([sample], { classPath: SAMPLES });
  // The oracle's reflection looks at Object. java orders the methods by the addresses of their names.
  expect(link(sample.bytes).asked.sort()).toEqual(java.asked.filter((name) => name !== OBJECT).sort());
  expect(java.asked).toContain('java/lang/Integer');
});

it('explains a failure', () => {
  const file = readClass(build(55, 'm(F)I', (code) => code.int(1).op(Op.fload_1).op(Op.iadd).return('I')));
  const { value } = verifyClass(file).next();
  expect(typeof value === 'object' && explainFailure(value)).toBe(
    'Bad type on operand stack\n  at T.m(F)I @2: iadd\n  expected: integer\n  found: float',
  );
  expect(checkStaticConstraints(file)).toBeUndefined();
});

it('finds a stray jump in dead code without types', () => {
  const file = readClass(build(49, 'm()V', (code) => code.return().op(Op.goto, 0, 1)));
  expect(checkStaticConstraints(file)).toMatchObject({
    pc: 1,
    instruction: 'goto',
    message: 'Illegal target of jump or branch',
  });
});

it('gives up on subroutines that multiply without end', () => {
  const nested = (code: CodeBuilder) => {
    code.op(Op.aconst_null);
    for (let level = 1; level <= 40; level++)
      code
        .mark(level)
        .local(Op.astore, level)
        .jump(Op.jsr, level + 1)
        .jump(Op.jsr, level + 1)
        .return();
    code.mark(41).return();
    // Each level is entered from both of its callers.
    for (let level = 1; level <= 40; level++)
      code
        .catch(level, level + 1, `again ${level}`)
        .mark(`again ${level}`)
        .op(Op.pop)
        .jump(Op.jsr, level + 1)
        .return();
  };
  expect(() => build(49, 'm()V', nested)).toThrow('too complex');
});
