import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeClass } from '../../src/classfile/disassemble.js';
import { readClass } from '../../src/classfile/reader.js';
import { loadSpec, parseSpec } from '../../src/classfile/spec.js';
import { UserError } from '../../src/support/errors.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { askJava } from '../support/jvm-oracle.js';
import { randomSpecs } from '../support/random-specs.js';
import { Random } from '../support/random.js';
import { link } from './support.js';

const sample = (name: string) => readFileSync(join(ROOT, 'test/classfile/samples', name), 'utf8');
const ADD = sample('add.json');
const ADD_BYTES = new Uint8Array(Buffer.from(sample('Add.class.hex').replace(/\s/g, ''), 'hex'));

const parse = (spec: unknown) => parseSpec(JSON.stringify(spec), 'x.json');
const codeOf = (spec: unknown) => describeClass(readClass(parse(spec).bytes)).methods[1].code!;
const listing = (...bytecode: unknown[]) => codeOf({ version: 49, bytecode }).instructions.map(({ text }) => text);

describe('a spec', () => {
  it('gives the bytes that class-file-generator gives', () => {
    expect(parseSpec(ADD, 'add.json')).toMatchObject({
      className: 'edu/handong/csee/isel/cfg/gen/Add',
      methodName: 'add',
      descriptor: '(II)I',
      bytes: ADD_BYTES,
    });
  });

  it('has defaults, and a name that depends on the class alone', () => {
    expect(parse({})).toMatchObject({
      className: expect.stringMatching(/^gen\/GeneratedClass\d+$/),
      methodName: 'solve',
      descriptor: '()V',
    });
    expect(parse({ bytecode: ['RETURN'], version: 55, fitness: 0.5 })).toEqual(parse({}));
    expect(parse({ bytecode: [0, 177] }).className).not.toBe(parse({}).className);
    expect(parse({ packagename: '', classname: 'A' }).className).toBe('A');
  });

  it('reads the same however it was saved', () => {
    const pretty = JSON.stringify(JSON.parse(ADD), null, 2).replaceAll('\n', '\r\n');
    const files = {
      'bom.json': `\ufeff${pretty}`,
      'le.json': Buffer.from(`\ufeff${pretty}`, 'utf16le'),
      'be.json': Buffer.from(pretty, 'utf16le').swap16(),
      'case.json': ADD.replace('methodDesc', 'METHODDESC').replace('classname', 'className').replaceAll('.', '/'),
    };
    const folder = tempFolder(files);
    for (const name of Object.keys(files)) expect(loadSpec(join(folder, name)).bytes).toEqual(ADD_BYTES);
  });

  it('does not guess the code page of a name', () => {
    const folder = tempFolder({
      'a.json': Buffer.from('{"classname": "Café"}', 'latin1'),
      'b.json': '{"classname": " Café "}',
    });
    expect(() => loadSpec(join(folder, 'a.json'))).toThrow('Save the file as UTF-8');
    expect(loadSpec(join(folder, 'b.json')).className).toBe('gen/Café');
  });

  it('uses the shortest forms, and turns indexes into offsets', () => {
    expect(
      listing(
        21,
        1,
        54,
        4,
        'dload',
        300,
        'iinc',
        1,
        255,
        'sipush',
        255,
        254,
        'newarray',
        'long',
        'iinc_w',
        0,
        1,
        1,
        0,
        167,
        0,
        2,
      ),
    ).toEqual([
      ...['iload_1', 'istore 4', 'dload_w 300', 'iinc 1, -1', 'sipush -2', 'newarray long', 'iinc_w 1, 256', 'goto 1'],
    ]);
  });

  it('computes the limits and frames, and makes dead code verify', () => {
    const spec = { methodDesc: '(I)J', bytecode: [21, 1, 153, 0, 9, 9, 173, 96, 96, 10, 92, 55, 5, 173] };
    const { maxStack, maxLocals, frames, instructions } = codeOf(spec);
    expect([maxStack, maxLocals, frames.map(({ pc }) => pc)]).toEqual([4, 7, [6, 8]]);
    expect(instructions.slice(4, 6).map(({ text }) => text)).toEqual(['nop', 'athrow']);
    expect(askJava([{ bytes: parse(spec).bytes, method: 'solve', args: ['0'] }])).toMatchObject([
      { outcome: 'returned', detail: '1' },
    ]);
  });

  it.each<[unknown, string]>([
    [[177], 'a spec is a JSON object'],
    [{ version: '55' }, '"version" must be a class file version from 45 to 69 (55 is Java 11), not "55"'],
    [{ version: 11 }, '"version" must be'],
    [{ classname: null }, '"classname" must be a string, not null'],
    [{ bytcode: [] }, 'unknown key "bytcode". Did you mean "bytecode"?'],
    [{ method_name: 'a' }, 'unknown key "method_name". Did you mean "methodname"?'],
    [{ descriptor: '()V' }, 'unknown key "descriptor". Did you mean "methodDesc"?'],
    [{ classname: 'A', className: 'B' }, '"classname" is given twice'],
    [{ methodDesc: '(int)V' }, '"methodDesc" must be a method descriptor'],
    [{ methodname: '<init>' }, '"methodname" must be'],
    [{ bytecode: '177' }, '"bytecode" must be an array'],
    [{ bytecode: [] }, '"bytecode" is empty'],
    [{ bytecode: [0, 202] }, 'bytecode[1]: unknown opcode 202'],
    [{ bytecode: [0, 1.5] }, 'bytecode[1]: unknown opcode 1.5'],
    [{ bytecode: ['retrun'] }, 'bytecode[0]: unknown opcode "retrun". Write "return"'],
    [{ bytecode: [0, [177]] }, "bytecode[1]: expected an opcode's number or mnemonic, not an array"],
    [{ bytecode: [0, 18, 1] }, 'bytecode[1]: ldc (18) needs a constant pool'],
    [{ bytecode: [0, 167, 0] }, 'bytecode[1]: goto is missing an operand'],
    [{ bytecode: ['iload', 'ireturn'] }, 'bytecode[1]: iload needs its slot here'],
    [{ bytecode: [188, 3] }, 'bytecode[1]: newarray needs its element type here'],
    [{ bytecode: [196, 96] }, 'bytecode[1]: only a load, a store, iinc or ret can be wide'],
    [
      { bytecode: [21, 1, 167, 0, 1] },
      'bytecode[2]: goto jumps to index 1, which is an operand of the instruction at index 0',
    ],
    [{ bytecode: [167, 0, 3] }, 'bytecode[0]: goto jumps to index 3, but the last index is 2'],
    [{ bytecode: Array(65536).fill(0) }, 'The code takes 65536 bytes'],
    ...['../A', '..', 'a/B', 'a\\B', 'C:A', ''].map((classname): [unknown, string] => [
      { classname },
      '"classname" must be',
    ]),
    ...['..', '/tmp', 'a/../..', 'a..b', '..\\a', 'java.lang'].map((packagename): [unknown, string] => [
      { packagename },
      '"packagename" must be',
    ]),
  ])('is refused, case %#', (spec, message) => {
    expect(() => parse(spec)).toThrow(`x.json: ${message}`);
  });

  it('names the line of a syntax error', () => {
    expect(() => parseSpec('{\n"version": 55\n"bytecode": []}', 'x.json')).toThrow('x.json: not valid JSON on line 3');
  });

  it('gives a well-formed class or a UserError, however it is damaged', () => {
    const random = new Random(2);
    const outcomes = new Set<string>();
    for (const { text } of randomSpecs(3, 1500)) {
      const spec = JSON.parse(text) as { bytecode: number[] };
      const damaged = random.oneIn(3)
        ? Buffer.from(random.mutate(Buffer.from(text))).toString()
        : JSON.stringify({ ...spec, bytecode: [...random.mutate(Uint8Array.from(spec.bytecode))] });
      try {
        outcomes.add(link(parseSpec(damaged, 'x.json').bytes).outcome);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
        outcomes.add('UserError');
      }
    }
    expect([...outcomes].sort()).toEqual(['UserError', 'VerifyError', 'linked']);
    expect(() => parseSpec(`{"bytecode": ${'['.repeat(1e5)}${']'.repeat(1e5)}}`, 'x.json')).toThrow('bytecode[0]');
  });
});

describe('2,000 random specs', () => {
  const specs = randomSpecs(1, 2000);
  const cases = specs.map(({ text }) => ({ bytes: parseSpec(text, 'random').bytes }));
  const ours = cases.map(({ bytes }) => link(bytes));

  it('are accepted and refused as by java', () => {
    const answers = askJava(cases);
    const verdict = ({ outcome, detail }: (typeof ours)[number], i: number) =>
      readClass(cases[i].bytes).major < 50 ? outcome : `${outcome} ${detail}`;
    expect(ours.map(verdict)).toEqual(answers.map(verdict));
    const accepted = answers.filter(({ outcome }) => outcome === 'linked').length;
    expect([accepted > 900, accepted < 1400]).toEqual([true, true]);
  });

  it('are never refused for the fault of their stack maps', () => {
    const refused = specs.filter(
      (_, i) => ours[i].outcome !== 'linked' && !ours[i].detail.startsWith('Bad instruction'),
    );
    const validByInference = refused.filter(
      ({ text }) => link(parse({ ...JSON.parse(text), version: 49 }).bytes).outcome === 'linked',
    );
    // But for subroutines, which only the old versions allow.
    expect(
      validByInference.filter(
        ({ text }) => !listing(...JSON.parse(text).bytecode).some((line) => line.startsWith('jsr')),
      ),
    ).toEqual([]);
  });
});
