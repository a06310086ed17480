import { expect, it } from 'vitest';
import { Checker } from '../../src/analysis/classes/check.js';
import { Library } from '../../src/analysis/classes/library.js';
import { Access } from '../../src/classfile/access.js';
import { ClassBuilder, type ClassHeader } from '../../src/classfile/builder.js';
import type { CodeBuilder } from '../../src/classfile/code-builder.js';
import { Op } from '../../src/classfile/op.js';
import { ClassPath } from '../../src/classpath/class-path.js';
import { JdkImage } from '../../src/classpath/jimage.js';
import { JDK } from '../support/java.js';
import { askJava } from '../support/jvm-oracle.js';
import { Random } from '../support/random.js';

const checker = new Checker(new Library(new ClassPath([]), JdkImage.open(JDK.home)));
const VERSIONS = [45, 48, 49, 50, 51, 52, 53, 60, 61];
const INTERFACE = Access.public | Access.interface | Access.abstract;

const start = (header: Partial<ClassHeader>) => new ClassBuilder({ name: 'T', ...header });
const throwing = (code: CodeBuilder) => code.op(Op.aconst_null).op(Op.athrow);

/** Compares with java, and gives the outcomes. */
function outcomesOf(cases: [title: string, builder: ClassBuilder][]): string[] {
  const built = cases.map(([, builder]) => ({ bytes: builder.build() }));
  const ours = built.map(
    ({ bytes }) => checker.check({ path: 'T.class', read: () => bytes })?.error?.replace('java.lang.', '') ?? 'linked',
  );
  const differences = askJava(built).flatMap(({ outcome, detail }, i) =>
    outcome === ours[i] ? [] : `${cases[i][0]}: ${ours[i]}, not ${outcome} ${detail}`,
  );
  expect(differences).toEqual([]);
  return ours;
}

it('judges access flags as java does, in every version', () => {
  const random = new Random(5);
  const cases = Array.from({ length: 3000 }, (_, i): [string, ClassBuilder] => {
    const major = random.pick(VERSIONS);
    const likely = random.pick([
      0,
      Access.public,
      Access.public | Access.abstract,
      Access.public | Access.static | Access.final,
      INTERFACE,
    ]);
    const flags = likely ^ (1 << random.below(16)) ^ (random.oneIn(2) ? 1 << random.below(16) : 0);
    const access = random.pick([Access.public | Access.abstract, INTERFACE]);
    const name = random.pick(['m', 'm', 'm', '<init>', '<clinit>']);
    const title = `version ${major}, flags ${flags.toString(16)}`;
    if (i % 4 === 0) return [`${title} of the class`, start({ major, access: flags })];
    if (i % 4 === 1) return [`${title} of a field in ${access}`, start({ major, access }).field(flags, 'f', 'I')];
    const body = flags & (Access.abstract | Access.native) && name !== '<clinit>' ? undefined : throwing;
    return [`${title} of ${name} in ${access}`, start({ major, access }).method(flags, name, '()V', body)];
  });
  const linked = outcomesOf(cases).filter((outcome) => outcome === 'linked').length;
  expect([linked > 600, linked < 2400]).toEqual([true, true]);
});

it('judges names and descriptors as java does', () => {
  const names = [
    'a',
    '',
    '1a',
    'a1',
    'a-b',
    'a b',
    'é',
    '€',
    '$',
    'a.b',
    'a;',
    'a[',
    'a/b',
    'a//b',
    '/a',
    'a/',
    'a/1',
    '<a>',
    'a>',
    '[I',
    '[',
    '[La;',
    '[V',
  ];
  const descriptors = ['V', '', 'L;', 'La', 'La.b;', 'La-b;', 'II', `${'['.repeat(255)}I`, `${'['.repeat(256)}I`];
  const referring = (major: number, add: (builder: ClassBuilder) => unknown) => {
    const builder = start({ major });
    add(builder);
    return builder;
  };
  const cases = [48, 52].flatMap((major): [string, ClassBuilder][] => [
    ...names.flatMap((name): [string, ClassBuilder][] => [
      [`${major} field ${name}`, start({ major }).field(0, name, 'I')],
      [`${major} method ${name}`, start({ major }).method(Access.native, name, '()V')],
      [`${major} class ${name}`, referring(major, ({ pool }) => pool.class(name))],
    ]),
    ...descriptors.flatMap((descriptor): [string, ClassBuilder][] => [
      [`${major} type ${descriptor}`, start({ major }).field(0, 'f', descriptor)],
      [`${major} parameter ${descriptor}`, start({ major }).method(Access.native, 'm', `(${descriptor})V`)],
    ]),
    [`${major} 255 slots`, start({ major }).method(Access.native, 'm', `(${'J'.repeat(127)})V`)],
    [`${major} 256 slots`, start({ major }).method(Access.native, 'm', `(${'J'.repeat(127)}I)V`)],
    [`${major} twins`, start({ major }).field(0, 'f', 'I').field(0, 'f', 'I')],
  ]);
  expect(new Set(outcomesOf(cases))).toEqual(new Set(['linked', 'ClassFormatError']));
});

it('judges supertypes as java does', () => {
  expect(
    outcomesOf([
      ['final', start({ superName: 'java/lang/String' })],
      ['an interface', start({ superName: 'java/util/List' })],
      ['a class', start({ interfaces: ['java/util/Date'] })],
      ['sealed', start({ interfaces: ['java/lang/constant/ConstantDesc'] })],
      ['a final method', start({}).method(Access.public, 'notify', '()V', throwing)],
      ['not public', start({ superName: 'java/util/RegularEnumSet' })],
      ['missing', start({ superName: 'a/B' })],
      ['hiding a final method', start({}).method(Access.private, 'notify', '()V', throwing)],
    ]),
  ).toEqual([...Array(5).fill('IncompatibleClassChangeError'), 'IllegalAccessError', 'NoClassDefFoundError', 'linked']);
});
