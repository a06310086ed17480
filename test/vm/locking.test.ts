// Locking that no Java compiler emits: random methods that enter, exit, throw, catch and call in any order.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Access } from '../../src/classfile/access.js';
import { readCode } from '../../src/classfile/attributes.js';
import { ClassBuilder } from '../../src/classfile/builder.js';
import type { CodeBuilder } from '../../src/classfile/code-builder.js';
import { hasPairedLocks } from '../../src/classfile/flow/lock-pairing.js';
import { Op } from '../../src/classfile/op.js';
import { readClass } from '../../src/classfile/reader.js';
import { JdkImage } from '../../src/classpath/jimage.js';
import { recordTrace, trace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { compile, JDK, realJava } from '../support/java.js';
import { Random } from '../support/random.js';

const METHODS = 400;
const DESCRIPTOR = '(Ljava/lang/Object;Ljava/lang/Object;)V';

function statements(code: CodeBuilder, random: Random, number: number, isSynchronized: boolean, depth: number): void {
  const inner = () => statements(code, random, number, isSynchronized, depth - 1);
  for (let left = random.below(3) + 1; left > 0; left--) {
    // HotSpot takes any monitor that is entered in place of a method's own for that one, so those keep theirs apart.
    const slot = isSynchronized ? 1 + random.below(2) : random.below(3);
    const lock = (op: Op) => code.local(Op.aload, slot).op(op);
    const choice = random.below(depth > 0 ? 10 : 4);
    if (choice === 0) lock(random.pick([Op.monitorenter, Op.monitorexit]));
    else if (choice === 1) code.int(1).int(random.below(3)).op(Op.idiv).op(Op.pop);
    else if (choice < 4 && number > 0) {
      code.op(Op.aload_0).op(Op.aload_2).op(Op.aload_1);
      code.invoke(Op.invokevirtual, 'Locks', `m${random.below(number)}`, DESCRIPTOR);
    } else if (choice >= 4 && choice < 7) {
      lock(Op.monitorenter);
      inner();
      lock(Op.monitorexit);
    } else if (choice >= 7) {
      const [start, end, handler, after] = [Symbol(), Symbol(), Symbol(), Symbol()];
      code.mark(start).op(Op.nop);
      inner();
      code.mark(end).jump(Op.goto, after).mark(handler).op(Op.pop).mark(after);
      code.catch(start, end, handler, random.pick([undefined, 'java/lang/ArithmeticException', NOT_OWNER]));
    }
  }
}

const NOT_OWNER = 'java/lang/IllegalMonitorStateException';

function buildLocks(): Uint8Array {
  const random = new Random(3);
  const builder = new ClassBuilder({ name: 'Locks', major: 49 }).defaultConstructor();
  const add = (number: number, isSynchronized: boolean, body: (code: CodeBuilder) => unknown) =>
    builder.method(Access.public | (isSynchronized ? Access.synchronized : 0), `m${number}`, DESCRIPTOR, (code) => {
      body(code);
      code.return();
    });
  add(0, true, (code) => code.op(Op.aload_0).op(Op.monitorexit));
  add(1, true, (code) => code.op(Op.aload_0).op(Op.monitorexit).op(Op.aload_0).op(Op.monitorenter));
  add(2, true, (code) => code.op(Op.aload_0).op(Op.monitorexit).op(Op.aconst_null).op(Op.monitorexit));
  add(3, true, (code) => code.op(Op.aload_0).op(Op.monitorenter));
  for (let number = 4; number < METHODS; number++) {
    const isSynchronized = random.oneIn(4);
    add(number, isSynchronized, (code) => statements(code, random, number, isSynchronized, 2));
  }
  return builder.build();
}

const CALLER = `
public class Caller {
  public static void main(String[] args) throws Exception {
    Class<?> type = Class.forName("Locks");
    for (int i = 0; i < ${METHODS}; i++) {
      Object locks = type.getConstructor().newInstance(), a = new Object(), b = new Object();
      String outcome = "returned";
      try {
        type.getMethod("m" + i, Object.class, Object.class).invoke(locks, a, b);
      } catch (java.lang.reflect.InvocationTargetException e) {
        outcome = e.getCause().getClass().getSimpleName();
      }
      boolean held = Thread.holdsLock(locks) || Thread.holdsLock(a) || Thread.holdsLock(b);
      System.out.println(i + " " + outcome + " " + held);
    }
  }
}`;

describe('unstructured locking', () => {
  const classPath = `${compile({ 'Caller.java': CALLER })}:${tempFolder({ 'Locks.class': buildLocks() })}`;
  const { stdout } = realJava(['-Xint', '-cp', classPath, 'Caller']);

  it.each(['off', 'eager'])('throws and unlocks as under java, with the compiler %s', (compiler) => {
    for (const outcome of ['returned', 'ArithmeticException', 'IllegalMonitorStateException']) {
      expect(stdout.split(outcome).length).toBeGreaterThan(10);
    }
    const path = join(tempFolder(), 'run.trace');
    const ours = trace(['run', '-o', path, '-cp', classPath, 'Caller'], { env: { JVMTRACE_COMPILER: compiler } });
    expect(ours.stdout, ours.stderr).toBe(stdout);
    expect(trace(['verify', '-t', path]).status).toBe(0);
    // This replays every step.
    expect(trace(['profile', '--json', '-t', path]).stdout).toContain('"monitorenter"');
  });
});

it.each([
  ['aload_0 monitorexit return', /this call has not entered the monitor of GeneratedClass/],
  ['aload_0 monitorenter return', /do not pair/],
  ['aload_0 monitorenter iconst_0 iconst_0 idiv return', /do not pair/],
  ['aload_0 monitorenter aconst_null athrow', /do not pair/],
])('why explains %s', (code, explanation) => {
  const spec = join(tempFolder({ 'spec.json': JSON.stringify({ bytecode: code.split(' ') }) }), 'spec.json');
  expect(trace(['why', '-t', recordTrace([spec])]).stdout).toMatch(explanation);
});

it("proves javac's synchronized blocks paired, so that they run at full speed", () => {
  const image = JdkImage.open(JDK.home);
  const names = ['java/util/concurrent/ConcurrentHashMap', 'java/io/PrintStream', 'java/lang/ClassLoader'];
  const proofs = names.flatMap((name) => {
    const file = readClass(image.findClass(name)!.bytes);
    const codes = file.methods.flatMap((method) => readCode(file, method) ?? []);
    return codes.filter(({ bytes }) => bytes.includes(Op.monitorenter)).map(hasPairedLocks);
  });
  expect(proofs.length).toBeGreaterThan(20);
  expect(proofs).not.toContain(false);
});
