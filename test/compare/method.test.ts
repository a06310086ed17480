import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ClassBuilder } from '../../src/classfile/builder.js';
import { Access } from '../../src/classfile/access.js';
import { Op } from '../../src/classfile/op.js';
import { prepareLaunch } from '../../src/recorder/launch.js';
import { runUnrecorded } from '../../src/recorder/record.js';
import type { RunOptions } from '../../src/recorder/run-options.js';
import { trace } from '../support/cli.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { compile, JDK } from '../support/java.js';

const classPath = compile('test/compare/programs/Methods.java');

/** All that it prints. */
async function run(method: string, args: string[], options: Partial<RunOptions> = {}): Promise<string> {
  const launch = await prepareLaunch({ main: 'Methods', classPath, jdk: 'none', method, args, ...options });
  let printed = '';
  await runUnrecorded(launch, { onOutput: (_, bytes) => (printed += Buffer.from(bytes).toString()) });
  return printed.replace(/\n$/, '');
}

it('a spec runs, replays and repeats with no JDK to be found', () => {
  const options = { cwd: tempFolder(), env: { JAVA_HOME: undefined, PATH: '' } };
  expect(trace(['run', join(ROOT, 'test/classfile/samples/add.json'), '3', '-4'], options)).toMatchObject({
    status: 0,
    stdout: '-1\n',
  });
  const steps = trace(['log', '--json'], options).stdout.trim().split('\n');
  expect(steps.map((line) => JSON.parse(line).opcode)).toEqual(['iload_1', 'iload_2', 'iadd', 'ireturn']);
  expect(trace(['verify'], options).status).toBe(0);
});

describe('--method', () => {
  it.each([
    ['add', ['1', '0x10'], '27'],
    ['kind', ['1'], 'int'],
    ['kind', ['4294967296'], 'long'],
    ['kind', ['2.5'], 'double'],
    ['kind', ['some text'], 'String'],
    ['kind', ['"1"'], 'String'],
    ['kind', ['[1,2]'], 'int[]'],
    ['kind(J)', ['1'], 'long'],
    ['grid', ['[[9223372036854775807, -1], [], null]'], '[[9223372036854775807, -1], [], null]'],
    ['words', [`[it's, "a, b", null]`], "[it's, a, b, null]"],
    ['half', ['1e10'], '5.0E9'],
    ['not', ['true'], 'false'],
    ['next', ['é'], 'ê'],
    ['object', ['2.5'], '2.5'],
    ['x', ['new'], '5'],
    ['sum', ['1', '2', '3'], '6'],
    ['nothing', [], ''],
  ])('%s %j prints %s without a JDK', async (method, args, printed) => {
    expect(await run(method, args)).toBe(printed);
  });

  it.each([
    ['moved', ['new'], 'Point 6'],
    ['color', ['GREEN'], 'GREEN'],
    ['reversed', ['[1,2,3]'], '[3, 2, 1]'],
    ['prompt', [], 'no line end\n1'],
  ])('%s %j prints %j on the JDK', async (method, args, printed) => {
    expect(await run(method, args, { jdk: JDK.home })).toBe(printed);
  });

  it('reports an exception alike with and without a JDK', async () => {
    const bare = await run('length', ['null']);
    expect(bare).toContain('NullPointerException: Cannot read the array length because "a" is null');
    expect(await run('length', ['null'], { jdk: JDK.home })).toBe(bare);
  });

  it.each([
    ['ad', [], 'Did you mean add?'],
    ['add', ['1'], 'takes 2 arguments, not 1'],
    ['add', ['1', '2147483648'], 'cannot take 2147483648 as int (argument 2)'],
    ['same', ['128'], 'cannot take 128 as byte'],
    ['length', ['[1,2'], 'cannot take [1,2 as int[]'],
    ['kind', ['null'], "Choose one: --method 'kind(Ljava/lang/String;)Ljava/lang/String;' or"],
  ])('%s %j is refused', async (method, args, message) => {
    await expect(run(method, args)).rejects.toThrow(message);
  });

  it('needs a default constructor for an instance method', async () => {
    await expect(run('get', [], { main: 'Methods$NeedsArguments' })).rejects.toThrow('no constructor without');
  });

  it('says when the bare runtime is not enough', () => {
    const { status, stderr } = trace([
      'run',
      '--no-trace',
      '--jdk',
      'none',
      '-cp',
      classPath,
      '--method',
      'prompt',
      'Methods',
    ]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/NoClassDefFoundError: java\/lang\/System[^]*--jdk DIR/),
    ]);
  });
});

describe('--no-verify', () => {
  const confused = new ClassBuilder({ name: 'Confused' }).field(Access.public, 'count', 'I');
  const mistakes = {
    element: (code) => code.int(0).op(Op.iaload),
    field: (code) => code.field(Op.getfield, 'Confused', 'count', 'I'),
    argument: (code) => code.invoke(Op.invokestatic, 'Methods', 'x', '(LMethods$Point;)I'),
  } satisfies Record<string, Parameters<ClassBuilder['method']>[3]>;
  for (const [name, mistake] of Object.entries(mistakes)) {
    confused.method(Access.static, name, '(Ljava/lang/String;)I', (code) => mistake(code.op(Op.aload_0)).return('I'));
  }
  confused.method(Access.static, 'sound', '(Ljava/lang/String;)I', (code) => code.int(7).return('I'));
  const options = {
    main: 'Confused',
    classPath: [tempFolder({ 'Confused.class': confused.build() }), classPath],
    verify: false,
  };

  it.each(Object.keys(mistakes))(
    'throws at an object of the wrong class as %s, and reads nothing from it',
    async (name) => {
      expect(await run(name, ['text'], options)).toMatch(
        new RegExp(`VerifyError: Bad type[^]*${name}.* @[12]: [^]*java/lang/String`),
      );
    },
  );

  it('runs the sound methods of a class that java refuses', async () => {
    expect(await run('sound', ['text'], options)).toBe('7');
    expect(await run('sound', ['text'], { ...options, verify: true })).toContain('VerifyError');
  });
});
