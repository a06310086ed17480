import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { FoundReference } from '../../src/analysis/classes/references.js';
import type { ClassListing } from '../../src/classfile/disassemble.js';
import { parseSpec } from '../../src/classfile/spec.js';
import { trace, traceJson } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { compile, realJava } from '../support/java.js';
import { SAMPLES } from './support.js';

const SHOP = compile('test/classfile/samples/Shop.java');
const GOOD = '{"classname": "A", "packagename": "p.q"}';
const ILL_TYPED = '{"classname": "B", "methodDesc": "(F)I", "bytecode": [4, 23, 1, 96, 172]}';

describe('gen', () => {
  it('walks folders, and writes each class under its package', () => {
    const cwd = tempFolder({ 'in/a.json': GOOD, 'in/deep/b.JSON': ILL_TYPED, 'in/notes.txt': '' });
    expect(traceJson(['gen', 'in', '-d', 'out'], { cwd })).toMatchObject({
      classes: [{ class: 'p.q.A' }, { class: 'gen.B' }],
      errors: [],
    });
    expect(new Uint8Array(readFileSync(join(cwd, 'out/p/q/A.class')))).toEqual(parseSpec(GOOD, '').bytes);
  });

  it('reports bad specs and a second one for a class, and writes the rest', () => {
    const cwd = tempFolder({
      'a.json': GOOD,
      'b.json': GOOD.replace('}', ', "version": 52}'),
      'c.json': '{"bytecode": [21]}',
      'd.json': ILL_TYPED,
    });
    const { status, stderr } = trace(['gen', '.'], { cwd });
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/b.json: the class p.q.A already comes from a.json.*\n.*c.json: bytecode\[0\]/),
    ]);
    expect([readFileSync(join(cwd, 'p/q/A.class'))[7], existsSync(join(cwd, 'gen/B.class'))]).toEqual([55, true]);
  });
});

describe('check', () => {
  it('passes classes, finding their neighbours by itself', () => {
    expect(traceJson(['check', join(SHOP, 'shop/Shop$Atlas.class'), SAMPLES])).toEqual({
      ok: true,
      checked: 5,
      failures: [],
    });
  });

  it('explains a failure, with no JDK', () => {
    const { status, stdout } = trace(['check', '--jdk', 'none', 'b.json'], {
      cwd: tempFolder({ 'b.json': ILL_TYPED }),
    });
    expect(status).toBe(1);
    expect(stdout.split('\n')).toEqual([
      'b.json: java.lang.VerifyError: Bad type on operand stack',
      '  method       gen.B.solve(F)I',
      '  pc           2',
      '  index        3',
      '  instruction  iadd',
      '  expected     integer',
      '  found        float',
      'Checked 1 class: 1 refused.',
      '',
    ]);
  });

  it('reports a truncated class and a missing superclass', () => {
    const atlas = readFileSync(join(SHOP, 'shop/Shop$Atlas.class'));
    const { stdout } = trace(['check', '--json', '.'], {
      cwd: tempFolder({ 'A.class': atlas.subarray(0, 99), 'shop/Shop$Atlas.class': atlas }),
    });
    expect(JSON.parse(stdout).failures).toMatchObject([
      { error: 'java.lang.ClassFormatError', message: 'Truncated class file' },
      { error: 'java.lang.NoClassDefFoundError', message: expect.stringContaining('shop/Shop$Book') },
    ]);
  });

  it('exits with 2 when there is nothing to check', () => {
    expect(trace(['check', '-cp', SHOP, 'Shop'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Did you mean shop.Shop?'),
    });
  });
});

describe('disasm', () => {
  it('lists a method with its lines and variables', () => {
    const { stdout } = trace(['disasm', '-cp', SHOP, 'shop.Shop.Atlas', '-m', 'price']);
    expect(stdout).toMatch(/3: aload_1 +\/\/ unit\n +4: invokespecial shop.Shop\$Book.price\(Ljava\/lang\/String;\)I/);
    expect(stdout).toMatch(/0: bipush 10 +\/\/ line 50/);
  });

  it("gives a whole class as JSON, also the JDK's", () => {
    const { name, fields, methods } = traceJson<ClassListing>(['disasm', 'java.lang.Long']);
    expect([name, fields.find((field) => field.name === 'MAX_VALUE')?.value]).toEqual([
      'java.lang.Long',
      '9223372036854775807L',
    ]);
    expect(methods.find((method) => method.name === 'sum')?.code?.instructions.map(({ opcode }) => opcode)).toEqual([
      'lload_0',
      'lload_2',
      'ladd',
      'lreturn',
    ]);
  });
});

describe('refs', () => {
  const refs = (target: string) =>
    traceJson<FoundReference[]>(['refs', '-cp', SHOP, target]).map(
      (each) => `${each.class.slice(5)}.${each.member} ${each.kind}`,
    );

  it('follows inheritance to a method or field', () => {
    expect(refs('shop.Shop$Item.price(Ljava/lang/String;)I')).toEqual([
      'Shop$Atlas.price overrides',
      'Shop$Atlas.price invokespecial',
      'Shop$Book.price invokespecial',
    ]);
    expect(refs('shop.Shop.Item#stock')).toEqual(['Shop$Atlas.price getfield']);
  });

  it('sees lambdas, method references, annotations and generic types', () => {
    expect(refs('shop.Shop.Billed.price')).toEqual(['Shop.main invokedynamic', 'Shop.main invokeinterface']);
    expect(refs('shop.Shop.Atlas::price(Ljava/lang/String;)')).toContain('Shop.main invokedynamic');
    expect(refs('shop.Shop.Tag.label')).toEqual(['Shop$Atlas.null annotation', 'Shop.main invokeinterface']);
    expect(refs('shop.Shop.Item')).toEqual(
      expect.arrayContaining(['Shop$Atlas.related declaration', 'Shop$Book.null extends']),
    );
  });
});

describe('rename-method', () => {
  const rename = (method: string, newName: string, directory = join(tempFolder(), 'out')) => ({
    directory,
    ...trace(['rename-method', '--json', '-cp', SHOP, method, newName, '-d', directory]),
  });
  const behaviour = (classPath: string) => realJava(['-cp', classPath, 'shop.Shop']);

  it('renames what is tied to the method and nothing else, and the program acts as before', () => {
    const { stdout, directory } = rename('shop.Shop.Priced.price', 'cost');
    const renamed = (JSON.parse(stdout).methods as string[]).map((method) =>
      method.replace(/shop.Shop\$|java\/lang\//g, ''),
    );
    expect(renamed).toEqual([
      'Atlas.price(LObject;)I',
      'Atlas.price(LString;)I',
      'Book.price(LObject;)I',
      'Item.price(LString;)I',
      'Priced.price(LObject;)I',
    ]);
    expect(traceJson(['refs', '-cp', directory, 'shop.Shop.Priced.cost'])).toHaveLength(5);
    expect(behaviour(directory)).toEqual({ status: 0, stdout: '[1, 5, 6, 11]\n[-2, 7, rare]\n', stderr: '' });
    expect(readdirSync(directory)).toContain('Shop.java');
  });

  it("renames an annotation's element where it is set", () => {
    expect(behaviour(rename('shop.Shop.Tag.label', 'text').directory)).toEqual(behaviour(SHOP));
  });

  it.each([
    ['shop.Shop.Item.price', 'cost', 'is overloaded'],
    ['shop.Shop.Item.prise', 'cost', 'Did you mean price?'],
    ['shop.Shop.Item.toString', 'show', "the JDK's java.lang.Object.toString"],
    ['shop.Shop.Priced.price', 'taken', 'already has shop.Shop$Item.taken'],
    ['shop.Shop.Priced.price', 'a.b', 'is not a method name'],
  ])('refuses %s as %s, and writes nothing', (method, newName, message) => {
    const { status, stderr, directory } = rename(method, newName);
    expect([status, stderr, existsSync(directory)]).toEqual([2, expect.stringContaining(message), false]);
  });

  it('refuses a folder that is in use', () => {
    expect(rename('shop.Shop.Priced.price', 'cost', tempFolder({ keep: '' })).stderr).toContain('is in use');
  });
});

it('opcodes finds instructions by name, number and family', () => {
  expect(traceJson(['opcodes', 'LSHL'])).toMatchObject([
    { opcode: 121, pops: ['long', 'int'], pushes: ['long'], inSpecs: true },
  ]);
  expect(traceJson(['opcodes', '0x60', 'monitor'])).toMatchObject([
    { mnemonic: 'iadd' },
    { opcode: 194 },
    { opcode: 195 },
  ]);
});
