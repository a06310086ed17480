import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  constantValue,
  lineAt,
  localVariables,
  readCode,
  recordComponents,
  sourceFile,
} from '../../src/classfile/attributes.js';
import { ByteWriter } from '../../src/classfile/bytes.js';
import { parseMethodDescriptor } from '../../src/classfile/descriptors.js';
import { describeClass } from '../../src/classfile/disassemble.js';
import { ClassFormatError } from '../../src/classfile/errors.js';
import { instructionsOf } from '../../src/classfile/instructions.js';
import { Op } from '../../src/classfile/op.js';
import { OPCODES } from '../../src/classfile/opcodes.js';
import { PoolBuilder } from '../../src/classfile/pool-builder.js';
import { readClass } from '../../src/classfile/reader.js';
import { slotKinds } from '../../src/classfile/slot-kinds.js';
import { checkFormat } from '../../src/classfile/verifier.js';
import { writeClass } from '../../src/classfile/writer.js';
import { jdkTool } from '../../src/classpath/jdk.js';
import { JDK, runProcess } from '../support/java.js';
import { Random } from '../support/random.js';
import { classesIn, link, SAMPLES, withVersion } from './support.js';

const classes = classesIn(SAMPLES);
const named = (name: string) => classes.find((file) => file.name === name)!;
const sample = named('Sample');

describe('readClass', () => {
  it('reads the header, constants and attributes', () => {
    expect([sample.superName, sample.interfaces, sourceFile(sample)]).toEqual([
      'java/util/AbstractList',
      ['java/lang/Cloneable'],
      'Sample.java',
    ]);
    expect(sample.pool.long(constantValue(sample.fields[0])!)).toBe(1n << 40n);
    expect(sample.pool.string(constantValue(sample.fields[1])!)).toBe('sample é€');
    expect(recordComponents(named('Sample$Point')).map(({ name }) => name)).toEqual(['x', 'tags']);
    expect(localVariables(sample, readCode(sample, sample.methods[1])!)[1]).toMatchObject({
      name: 'names',
      slot: 1,
      signature: 'Ljava/util/List<Ljava/lang/String;>;',
    });
  });

  it('is undone by writeClass', () => {
    for (const file of classes) expect(writeClass(file)).toEqual(file.bytes);
  });

  it('keeps zeros, surrogates and lone surrogates in strings', () => {
    const pool = new PoolBuilder();
    const index = pool.string('a\0é€😀\ud800');
    expect(pool.snapshot().string(index)).toBe('a\0é€😀\ud800');
    expect(pool.snapshot().utf8Bytes(1)).not.toContain(0);
  });

  it('calls every prefix of a class truncated', () => {
    const { bytes } = named('Sample$Inner');
    for (let length = 0; length < bytes.length; length++)
      expect(() => readClass(bytes.subarray(0, length))).toThrow('Truncated class file');
  });

  it('refuses other files, extra bytes and unknown versions', () => {
    expect(() => readClass(Buffer.from('public class A {}'))).toThrow('Incompatible magic value 1886741100');
    expect(() => readClass(Uint8Array.of(...sample.bytes, 0))).toThrow('Extra bytes at the end of class file Sample');
    expect(link(withVersion(sample.bytes, 70))).toMatchObject({
      outcome: 'UnsupportedClassVersionError',
      detail: expect.stringContaining('--release 25'),
    });
    expect(link(withVersion(sample.bytes, 44)).outcome).toBe('UnsupportedClassVersionError');
  });

  it('meets damage with a result or a ClassFormatError', () => {
    const random = new Random(1);
    let refused = 0;
    for (let round = 0; round < 1500; round++) {
      let { bytes } = random.pick(classes);
      for (let left = random.below(3); left >= 0; left--) bytes = random.mutate(bytes);
      link(bytes);
      try {
        const file = readClass(bytes);
        describeClass(file);
        checkFormat(file);
        for (const method of file.methods) {
          const kinds = slotKinds(file, method);
          for (let pc = 0; kinds && pc < kinds.code.bytes.length; pc += 7) {
            kinds.at(pc);
            kinds.effectAt(pc);
          }
        }
      } catch (error) {
        expect(error).toBeInstanceOf(ClassFormatError);
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(500);
    expect(refused).toBeLessThan(1400);
  });
});

describe('instructions', () => {
  it('are found and spelt as javap does', () => {
    const { stdout } = runProcess(jdkTool(JDK, 'javap'), ['-p', '-c', join(SAMPLES, 'Sample.class')]);
    const expected = [...stdout.matchAll(/^ +(\d+): ([a-z]\w+)/gm)].map(([, pc, mnemonic]) => `${pc} ${mnemonic}`);
    const found = sample.methods.flatMap((method) => instructionsOf(readCode(sample, method)!.bytes));
    expect(found.map(({ pc, mnemonic }) => `${pc} ${mnemonic}`)).toEqual(expected);
    expect(found.find(({ mnemonic }) => mnemonic === 'iinc_w')).toMatchObject({ op: Op.iinc, slot: 7, value: 300 });
    expect(found.flatMap(({ cases = [] }) => cases.map(({ key }) => key))).toEqual([1, 2, 3, -100, 100000]);
  });

  it('are all in the table', () => {
    expect(Array.from(OPCODES, (opcode) => opcode?.op)).toEqual(Array.from({ length: 202 }, (_, op) => op));
  });
});

it('picks the line of a pc from an unsorted table', () => {
  const out = new ByteWriter();
  out.list(
    [
      [8, 30],
      [2, 10],
      [2, 11],
    ],
    ([pc, line]) => out.u2(pc).u2(line),
  );
  const code = { attributes: [{ name: 'LineNumberTable', nameIndex: 0, data: out.finish() }] };
  expect([0, 2, 5, 9].map((pc) => lineAt(code, pc))).toEqual([undefined, 10, 11, 30]);
});

it('parses method descriptors', () => {
  expect(parseMethodDescriptor('(J[[DLa/B;)[I')).toEqual({
    parameters: ['J', '[[D', 'La/B;'],
    returns: '[I',
    slots: 4,
  });
  for (const bad of ['', '(', '()', '(V)V', '(La)V', 'I', '()II'])
    expect(() => parseMethodDescriptor(bad)).toThrow(ClassFormatError);
});
