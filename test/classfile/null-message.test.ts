import { describe, expect, it } from 'vitest';
import { readCode } from '../../src/classfile/attributes.js';
import { ByteWriter } from '../../src/classfile/bytes.js';
import type { ClassFile } from '../../src/classfile/class-file.js';
import { instructionsOf } from '../../src/classfile/instructions.js';
import { nullPointerMessage } from '../../src/classfile/null-message.js';
import { writeAttributes, writeClass } from '../../src/classfile/writer.js';
import { cachedFolder, writeFiles } from '../support/folders.js';
import { compile, JDKS, realJava } from '../support/java.js';
import { classesIn } from './support.js';

const NULLS = [
  'n',
  'N',
  'this.next',
  'self.self.next',
  'self.self.self.self.self.next',
  'self.self.self.self.self.self.self.next',
  'local',
  'none()',
  'self.none(null, null, null, 0)',
  'make().next',
  'many[0]',
  'many[i]',
  'many[100]',
  'many[200]',
  'many[i + 1]',
  'many[ints[i]]',
  'many[zero()]',
  'many[self.count]',
  'many[Z]',
  'grid[i][1]',
  'self.self.self.self.many[0]',
  'self.self.self.self.self.many[ints[0]]',
  'deep[0][0][0][0][0][0]',
  '(new Nulls[1])[0]',
  '(new Nulls()).next',
  '((Nulls) (Object) n)',
  '((Nulls) null)',
  '(i == 0 ? n : N)',
  '(i == 0 ? self : this).next',
  '(local = n)',
  '(n = N)',
  '(self.next = N)',
  'all()[0]',
  '((Nulls) supplier.get())',
  'many[(int) wide]',
  'many[i++]',
];
const USES = ['i = $.count', '$.weight = 1', '$.toString()'];
const STATEMENTS = [
  ...NULLS.flatMap((expression) => USES.map((use) => use.replace('$', expression))),
  ...['int', 'long', 'float', 'double', 'boolean', 'byte', 'char', 'short', 'Object'].flatMap((type) => [
    `${type}[] a = null; ${type} x = a[0]`,
    `${type}[] a = null, b = new ${type}[1]; a[0] = b[0]`,
  ]),
  'int[] a = null; i = a.length',
  'RuntimeException e = null; throw e',
  'synchronized (n) { i++; }',
  'Runnable r = null; r.run()',
  'Integer boxed = null; i = boxed',
  'String s = null; switch (s) { case "a": i++; }',
  'int[] a = null; a.clone()',
  'n.none(null, null, null, 0)',
  'n = N; n.count++',
  'for (; i < 2; i++) { n.count++; n = this; }',
  'if (i == 1) n = this; n.count++',
  'try { throw new Error(); } catch (Error e) { n.count++; }',
  'try { n = N; throw new Error(); } catch (Error e) { n.count++; }',
  'switch (i) { case 1: n = this; break; case 0: n.count++; }',
  'Nulls m = n; for (int k = 0; ; k++) { (k == 0 ? self : m).count++; }',
  `${Array.from({ length: 300 }, (_, k) => `Nulls v${k} = null;`).join(' ')} v299.count++`,
  'throw new NullPointerException()',
];

const SOURCE = `
import java.lang.reflect.*;
public class Nulls {
  static Nulls N;
  static int Z;
  Nulls next, self = this;
  Nulls[] many = new Nulls[300];
  Nulls[][] grid = new Nulls[2][2];
  Nulls[][][][][][] deep = new Nulls[1][1][1][1][1][1];
  java.util.function.Supplier<Object> supplier = () -> null;
  int[] ints = {0};
  int count;
  double weight;
  static Nulls none() { return null; }
  Nulls none(String a, Object[] b, StringBuilder c, long d) { return null; }
  static Nulls make() { return new Nulls(); }
  Nulls[] all() { return many; }
  int zero() { return 0; }
  ${STATEMENTS.map((statement, k) => `void case${k}(long wide, Nulls n, int i) { Nulls local = null; ${statement}; }`).join('\n')}
  public static void main(String[] args) throws Exception {
    for (int k = 0; k < ${STATEMENTS.length}; k++) {
      try {
        Nulls.class.getDeclaredMethod("case" + k, long.class, Nulls.class, int.class).invoke(new Nulls(), 0L, null, 0);
      } catch (InvocationTargetException e) {
        System.out.println(e.getCause().getStackTrace()[0].getLineNumber() + "\\t" + e.getCause().getMessage());
      }
    }
  }
}`.replace(/(\}|throw e|Exception\(\)); \}$/gm, (_, end: string) => `${end}${end === '}' ? '' : ';'} }`);

/** Makes each instruction's line its pc, so that a stack trace says which instruction threw. */
function withPcsAsLines(file: ClassFile): Uint8Array {
  const methods = file.methods.map((method) => {
    const { maxStack, maxLocals, bytes, handlers, attributes } = readCode(file, method)!;
    const lines = new ByteWriter();
    lines.list(instructionsOf(bytes), ({ pc }) => lines.u2(pc).u2(pc));
    const out = new ByteWriter().u2(maxStack).u2(maxLocals).u4(bytes.length).put(bytes);
    out.list(handlers, (handler) => Object.values(handler).forEach((value) => out.u2(value)));
    writeAttributes(
      out,
      attributes.map((each) => (each.name === 'LineNumberTable' ? { ...each, data: lines.finish() } : each)),
    );
    const { access, nameIndex, descriptorIndex } = method;
    return { access, nameIndex, descriptorIndex, attributes: [{ ...method.attributes[0], data: out.finish() }] };
  });
  return writeClass({ ...file, methods });
}

describe.each(JDKS)('JDK $feature', (jdk) => {
  it.each(['-g', '-g:lines,source'])('words null pointers as java does, compiled with %s', (flag) => {
    const [file] = classesIn(compile({ 'Nulls.java': SOURCE }, { flags: [flag] }));
    const files = { 'Nulls.class': withPcsAsLines(file) };
    const { stdout } = realJava(['-cp', cachedFolder(files, (folder) => writeFiles(folder, files)), 'Nulls'], { jdk });
    const thrown = stdout
      .trimEnd()
      .split('\n')
      .map((line) => line.split('\t'));
    expect(thrown).toHaveLength(STATEMENTS.length);
    const ours = thrown.map(
      ([pc], k) =>
        nullPointerMessage(
          file,
          file.methods.find(({ name }) => name === `case${k}`)!,
          Number(pc),
        ) ?? 'null',
    );
    expect(ours).toEqual(thrown.map(([, message]) => message));
  });
});
