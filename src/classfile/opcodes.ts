import { Op } from './op.js';

/** What follows the opcode byte. */
export type OperandFormat =
  | 'none'
  | 'byte'
  | 'short'
  | 'local'
  | 'increment'
  | 'arrayType'
  | 'constant'
  | 'pool'
  | 'interfaceCall'
  | 'dynamicCall'
  | 'dimensions'
  | 'branch'
  | 'wideBranch'
  | 'tableswitch'
  | 'lookupswitch'
  | 'wide';

export type Family =
  | 'constant'
  | 'load'
  | 'store'
  | 'array'
  | 'stack'
  | 'arithmetic'
  | 'conversion'
  | 'comparison'
  | 'branch'
  | 'return'
  | 'field'
  | 'invoke'
  | 'object'
  | 'monitor'
  | 'other';

/**
 * `pops` and `pushes` list values from the deepest to the top: `I`, `J`, `F` and `D` as in descriptors, `A` a reference,
 * `R` a return address, `a` to `d` single slots of any type, and `*` whatever the operand's descriptor or count says.
 */
export interface Opcode {
  op: Op;
  mnemonic: string;
  format: OperandFormat;
  family: Family;
  pops: string;
  pushes: string;
  description: string;
  /** The local that a short form such as `iload_1` implies. */
  slot: number | undefined;
}

/** In bytes, with the opcode; 0 where it varies. */
export const FORMAT_LENGTH: Readonly<Record<OperandFormat, number>> = {
  none: 1,
  byte: 2,
  short: 3,
  local: 2,
  increment: 3,
  arrayType: 2,
  constant: 2,
  pool: 3,
  interfaceCall: 5,
  dynamicCall: 5,
  dimensions: 4,
  branch: 3,
  wideBranch: 5,
  tableswitch: 0,
  lookupswitch: 0,
  wide: 0,
};

/** The element descriptor for each operand of `newarray` (JVMS table 6.5.newarray-A). */
export const ARRAY_TYPES: Readonly<Record<number, string | undefined>> = {
  4: 'Z',
  5: 'C',
  6: 'F',
  7: 'D',
  8: 'B',
  9: 'S',
  10: 'I',
  11: 'J',
};

const table: Opcode[] = [];

/** Indexed by opcode. */
export const OPCODES: readonly Opcode[] = table;

function define(
  op: Op,
  family: Family,
  effect: string,
  description: string,
  format: OperandFormat = 'none',
  slot?: number,
): void {
  const [pops, pushes] = effect.split('>');
  table[op] = { op, mnemonic: Op[op], format, family, pops, pushes, description, slot };
}

// Typed instructions are numbered in this order, so each group is defined from its first opcode.
const TYPES = [
  ['I', 'int'],
  ['J', 'long'],
  ['F', 'float'],
  ['D', 'double'],
  ['A', 'reference'],
];
const ELEMENTS = [...TYPES, ['I', 'byte or boolean'], ['I', 'char'], ['I', 'short']];
const RELATIONS = ['==', '!=', '<', '>=', '>', '<='];

define(Op.nop, 'other', '>', 'Do nothing');
define(Op.wide, 'other', '*>*', 'Give the next load, store, iinc or ret two-byte operands', 'wide');

define(Op.aconst_null, 'constant', '>A', 'Push null');
for (let n = -1; n <= 5; n++) define(Op.iconst_0 + n, 'constant', '>I', `Push the int ${n}`);
for (let n = 0; n <= 1; n++) define(Op.lconst_0 + n, 'constant', '>J', `Push the long ${n}`);
for (let n = 0; n <= 2; n++) define(Op.fconst_0 + n, 'constant', '>F', `Push the float ${n}.0`);
for (let n = 0; n <= 1; n++) define(Op.dconst_0 + n, 'constant', '>D', `Push the double ${n}.0`);
define(Op.bipush, 'constant', '>I', 'Push a signed byte as an int', 'byte');
define(Op.sipush, 'constant', '>I', 'Push a signed short as an int', 'short');
define(Op.ldc, 'constant', '>*', 'Push a one-slot constant from the pool', 'constant');
define(Op.ldc_w, 'constant', '>*', 'Push a one-slot constant from the pool, by a two-byte index', 'pool');
define(Op.ldc2_w, 'constant', '>*', 'Push a long or double from the pool', 'pool');

TYPES.forEach(([t, type], i) => {
  define(Op.iload + i, 'load', `>${t}`, `Push the ${type} in a local`, 'local');
  define(Op.istore + i, 'store', `${t}>`, `Move the top ${type} into a local`, 'local');
  for (let n = 0; n < 4; n++) {
    define(Op.iload_0 + 4 * i + n, 'load', `>${t}`, `Push the ${type} in local ${n}`, 'none', n);
    define(Op.istore_0 + 4 * i + n, 'store', `${t}>`, `Move the top ${type} into local ${n}`, 'none', n);
  }
  define(Op.ireturn + i, 'return', `${t}>`, `Return the top ${type}`);
});
define(Op.return, 'return', '>', 'Return from a void method');

ELEMENTS.forEach(([t, type], i) => {
  define(Op.iaload + i, 'array', `AI>${t}`, `Read an element of an array of ${type}`);
  define(Op.iastore + i, 'array', `AI${t}>`, `Write an element of an array of ${type}`);
});
define(Op.newarray, 'array', 'I>A', 'Create an array of primitives', 'arrayType');
define(Op.anewarray, 'array', 'I>A', 'Create an array of references', 'pool');
define(Op.multianewarray, 'array', '*>A', 'Create nested arrays, with one length per dimension', 'dimensions');
define(Op.arraylength, 'array', 'A>I', 'Push the length of an array');

define(Op.pop, 'stack', 'a>', 'Drop the top slot');
define(Op.pop2, 'stack', 'ab>', 'Drop the top two slots');
define(Op.dup, 'stack', 'a>aa', 'Copy the top slot');
define(Op.dup_x1, 'stack', 'ab>bab', 'Copy the top slot beneath the next one');
define(Op.dup_x2, 'stack', 'abc>cabc', 'Copy the top slot beneath the next two');
define(Op.dup2, 'stack', 'ab>abab', 'Copy the top two slots');
define(Op.dup2_x1, 'stack', 'abc>bcabc', 'Copy the top two slots beneath the next one');
define(Op.dup2_x2, 'stack', 'abcd>cdabcd', 'Copy the top two slots beneath the next two');
define(Op.swap, 'stack', 'ab>ba', 'Exchange the top two slots');

TYPES.slice(0, 4).forEach(([t, type], i) => {
  ['Add', 'Subtract', 'Multiply', 'Divide', 'Take the remainder of'].forEach((verb, n) =>
    define(Op.iadd + 4 * n + i, 'arithmetic', `${t}${t}>${t}`, `${verb} two ${type}s`),
  );
  define(Op.ineg + i, 'arithmetic', `${t}>${t}`, `Negate the top ${type}`);
  TYPES.slice(0, 4)
    .filter(([to]) => to !== t)
    .forEach(([to, toType], n) =>
      define(Op.i2l + 3 * i + n, 'conversion', `${t}>${to}`, `Convert ${type} to ${toType}`),
    );
});
TYPES.slice(0, 2).forEach(([t, type], i) => {
  ['left', 'right, keeping the sign', 'right, filling with zeros'].forEach((way, n) =>
    define(Op.ishl + 2 * n + i, 'arithmetic', `${t}I>${t}`, `Shift the ${type} ${way}`),
  );
  ['and', 'or', 'exclusive or'].forEach((name, n) =>
    define(Op.iand + 2 * n + i, 'arithmetic', `${t}${t}>${t}`, `Take the bitwise ${name} of two ${type}s`),
  );
});
define(Op.iinc, 'arithmetic', '>', 'Add a signed constant to the int in a local', 'increment');
['byte', 'char', 'short'].forEach((type, n) => define(Op.i2b + n, 'conversion', 'I>I', `Narrow int to ${type}`));

define(Op.lcmp, 'comparison', 'JJ>I', 'Compare two longs, giving -1, 0 or 1');
[-1, 1].forEach((ifNaN, n) => {
  define(Op.fcmpl + n, 'comparison', 'FF>I', `Compare two floats, giving -1, 0 or 1, and ${ifNaN} for NaN`);
  define(Op.dcmpl + n, 'comparison', 'DD>I', `Compare two doubles, giving -1, 0 or 1, and ${ifNaN} for NaN`);
});

RELATIONS.forEach((relation, n) => {
  define(Op.ifeq + n, 'branch', 'I>', `Jump if the int is ${relation} 0`, 'branch');
  define(Op.if_icmpeq + n, 'branch', 'II>', `Jump if the deeper int is ${relation} the top one`, 'branch');
});
define(Op.if_acmpeq, 'branch', 'AA>', 'Jump if two references are the same', 'branch');
define(Op.if_acmpne, 'branch', 'AA>', 'Jump if two references differ', 'branch');
define(Op.ifnull, 'branch', 'A>', 'Jump if the reference is null', 'branch');
define(Op.ifnonnull, 'branch', 'A>', 'Jump if the reference is not null', 'branch');
define(Op.goto, 'branch', '>', 'Jump', 'branch');
define(Op.goto_w, 'branch', '>', 'Jump, by a four-byte offset', 'wideBranch');
define(Op.jsr, 'branch', '>R', 'Jump to a subroutine', 'branch');
define(Op.jsr_w, 'branch', '>R', 'Jump to a subroutine, by a four-byte offset', 'wideBranch');
define(Op.ret, 'branch', '>', 'Jump to the return address in a local', 'local');
define(Op.tableswitch, 'branch', 'I>', 'Jump through a table of consecutive keys', 'tableswitch');
define(Op.lookupswitch, 'branch', 'I>', 'Jump through a sorted list of keys', 'lookupswitch');

define(Op.getstatic, 'field', '>*', 'Read a static field', 'pool');
define(Op.putstatic, 'field', '*>', 'Write a static field', 'pool');
define(Op.getfield, 'field', 'A>*', 'Read a field of an object', 'pool');
define(Op.putfield, 'field', 'A*>', 'Write a field of an object', 'pool');

define(Op.invokevirtual, 'invoke', 'A*>*', "Call the method that the receiver's class selects", 'pool');
define(Op.invokespecial, 'invoke', 'A*>*', "Call a constructor, a private method or a supertype's method", 'pool');
define(Op.invokestatic, 'invoke', '*>*', 'Call a static method', 'pool');
define(Op.invokeinterface, 'invoke', 'A*>*', 'Call an interface method', 'interfaceCall');
define(Op.invokedynamic, 'invoke', '*>*', 'Call the target that a bootstrap method links', 'dynamicCall');

define(Op.new, 'object', '>A', 'Create an uninitialised object', 'pool');
define(Op.athrow, 'object', 'A>', 'Throw an exception');
define(Op.checkcast, 'object', 'A>A', 'Throw unless the reference is null or of a type', 'pool');
define(Op.instanceof, 'object', 'A>I', 'Push 1 if the reference is of a type, else 0', 'pool');
define(Op.monitorenter, 'monitor', 'A>', 'Lock an object');
define(Op.monitorexit, 'monitor', 'A>', 'Unlock an object');

let byMnemonic: Map<string, Opcode> | undefined;

/** In any letter case. */
export function opcodeNamed(mnemonic: string): Opcode | undefined {
  byMnemonic ??= new Map(table.map((opcode) => [opcode.mnemonic, opcode]));
  return byMnemonic.get(mnemonic.toLowerCase());
}

export function usesPool({ format }: Opcode): boolean {
  return ['constant', 'pool', 'interfaceCall', 'dynamicCall', 'dimensions'].includes(format);
}
