// Random specs of every opcode that a spec can hold. Each starts as a well-typed program, and about half are then
// damaged. Loop control and array sizes are out of the damage's reach, so whatever verifies also ends.
import { Op } from '../../src/classfile/op.js';
import { OPCODES, usesPool } from '../../src/classfile/opcodes.js';
import { Random } from './random.js';

export interface RandomSpec {
  /** The spec file's content. Its method is `solve`. */
  readonly text: string;
  /** As `trace run` takes them. */
  readonly args: string[];
}

/** A number of the array, the place of a label, or a label's index in so many bytes. */
type Item = number | { mark: number } | { label: number; bytes: number };

interface Piece {
  items: Item[];
  fixed?: boolean;
}

/** `A` is an int array. The parameters are one of each, in this order, and then comes a loop counter. */
const TYPES = 'IJFDA';
const SLOTS = [1, 2, 4, 5, 7];
const COUNTER = 8;
const SCRATCH = 9;
const ARGUMENTS = [
  ['0', '1', '-1', '3', '33', '-2147483648', '2147483647'],
  ['0', '-1', '7', '4294967297', '-9223372036854775808'],
  ['0.0', '-0.0', '1.5', '-2.25', '3.0E10', 'NaN'],
  ['0.0', '0.1', '-7.5', '1.0E300', 'Infinity'],
  ['[1,2,3,4]', '[5,-6,7,8,9,10]', '[0,1,2,3,4,5,6,7]', '[]', 'null'],
];
/** By the position of an array load in its group: the type of the value, and the operand of `newarray`. */
const ARRAYS: [position: number, type: string, code: number][] = [
  [0, 'I', 10],
  [1, 'J', 11],
  [2, 'F', 6],
  [3, 'D', 7],
  [5, 'I', 8],
  [5, 'I', 4],
  [6, 'I', 5],
  [7, 'I', 9],
];

const PLAIN = OPCODES.filter((opcode) => opcode.format === 'none' && !usesPool(opcode));
const COMPUTING = PLAIN.filter(({ family }) => ['constant', 'arithmetic', 'conversion', 'comparison'].includes(family));
const CONDITIONS = OPCODES.filter(({ format, pops }) => format === 'branch' && pops);
const SHUFFLES = PLAIN.filter(({ family }) => family === 'stack');

const bytesOf = (value: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => (value >> (8 * (count - 1 - i))) & 0xff);

class Program {
  readonly pieces: Piece[] = [];
  private labels = 0;

  constructor(
    private readonly random: Random,
    private readonly returns: string,
  ) {}

  emit(...items: Item[]): void {
    this.pieces.push({ items });
  }

  private fixed(...items: Item[]): void {
    this.pieces.push({ items, fixed: true });
  }

  private local(op: Op, type: string): void {
    const i = TYPES.indexOf(type);
    if (this.random.oneIn(12)) this.emit(Op.wide, op + i, 0, SLOTS[i]);
    else this.emit(op + i, SLOTS[i]);
  }

  private newArray(code: number): void {
    this.fixed(Op.bipush, this.random.oneIn(20) ? -1 : 3 + this.random.below(4), Op.newarray, code);
  }

  private either(depth: number, one: () => void, other: () => void): void {
    const [otherwise, end] = [this.labels++, this.labels++];
    const { op, pops } = this.random.pick(CONDITIONS);
    for (const type of pops) this.expression(type, depth - 1);
    this.emit(op, { label: otherwise, bytes: 2 });
    one();
    if (this.random.oneIn(6)) this.emit(Op.goto_w, { label: end, bytes: 4 });
    else this.emit(Op.goto, { label: end, bytes: 2 });
    this.fixed({ mark: otherwise });
    other();
    this.fixed({ mark: end });
  }

  expression(type: string, depth: number): void {
    const { random } = this;
    const choice = depth <= 0 ? 0 : random.below(10);
    if (choice <= 1) return this.local(Op.iload, type);
    const inner = (): void => this.expression(type, depth - 1);
    if (choice === 2) return this.either(depth, inner, inner);
    if (type === 'A') return random.oneIn(10) ? this.emit(Op.aconst_null) : this.newArray(10);
    if (choice === 3 && type === 'I')
      return this.emit(
        ...random.pick([
          [Op.bipush, random.below(256)],
          [Op.sipush, ...bytesOf(random.below(65536), 2)],
        ]),
      );
    if (choice === 4 && type === 'I') {
      this.expression('A', depth - 1);
      return random.oneIn(3) ? this.emit(Op.arraylength) : this.emit(Op.iconst_0 + random.below(5), Op.iaload);
    }
    if (choice === 5) {
      const [position, , code] = random.pick(ARRAYS.filter((array) => array[1] === type));
      this.newArray(code);
      this.emit(Op.dup, Op.iconst_2);
      inner();
      this.emit(Op.iastore + position);
      return this.emit(Op.iconst_2, Op.iaload + position);
    }
    const { op, pops } = random.pick(COMPUTING.filter(({ pushes }) => pushes === type));
    for (const operand of pops) this.expression(operand, depth - 1);
    this.emit(op);
  }

  statement(depth: number): void {
    const { random } = this;
    const type = random.pick(TYPES);
    const inner = (): void => this.statement(depth - 1);
    const choice = depth <= 0 ? 0 : random.below(12);
    if (choice <= 3) {
      this.expression(type, 2);
      this.local(Op.istore, type);
    } else if (choice === 4)
      this.emit(
        ...random.pick([
          [Op.iinc, 1, random.below(256)],
          [Op.wide, Op.iinc, 0, 1, 200, 7],
        ]),
      );
    else if (choice === 5) this.either(2, inner, inner);
    else if (choice === 6) this.switch(inner);
    else if (choice === 7) this.either(1, () => this.return(), inner);
    else if (choice === 8) {
      const { op, pops, pushes } = random.pick(SHUFFLES);
      for (let i = 0; i <= pops.length; i++) this.expression('I', 1);
      this.emit(op);
      for (let i = 0; i < pushes.length; i++) this.emit(Op.isub);
      this.local(Op.istore, 'I');
    } else if (choice === 9) {
      this.expression(type, 1);
      const slot = random.pick([SCRATCH, SCRATCH + 1, 300]);
      this.emit(Op.istore + TYPES.indexOf(type), slot);
      inner();
      this.emit(Op.iload + TYPES.indexOf(type), slot);
      this.local(Op.istore, type);
    } else if (choice === 10) {
      this.expression('A', 1);
      this.emit(Op.iconst_0 + random.below(5));
      this.expression('I', 2);
      this.emit(Op.iastore);
    } else {
      this.emit(Op.aload, 7, Op.monitorenter);
      inner();
      this.emit(Op.aload, 7, Op.monitorexit);
    }
  }

  private switch(body: () => void): void {
    const labels = [this.labels++, this.labels++, this.labels++];
    const [otherwise, first, second] = labels.map((label) => ({ label, bytes: 4 }));
    const key = this.random.below(3) - 1;
    this.expression('I', 1);
    if (this.random.oneIn(2))
      this.emit(Op.tableswitch, otherwise, ...bytesOf(key, 4), ...bytesOf(key + 1, 4), first, second);
    else this.emit(Op.lookupswitch, otherwise, ...bytesOf(2, 4), ...bytesOf(key, 4), first, ...bytesOf(3, 4), second);
    for (const mark of labels.reverse()) {
      this.fixed({ mark });
      body();
    }
  }

  loop(): void {
    const start = this.labels++;
    this.fixed(Op.iconst_3, Op.istore, COUNTER, { mark: start });
    this.statement(2);
    this.fixed(Op.iinc, COUNTER, -1, Op.iload, COUNTER, Op.ifgt, { label: start, bytes: 2 });
  }

  subroutine(): void {
    const [entry, end] = [this.labels++, this.labels++];
    this.fixed(Op.jsr, { label: entry, bytes: 2 }, Op.jsr_w, { label: entry, bytes: 4 }, Op.goto, {
      label: end,
      bytes: 2,
    });
    this.fixed({ mark: entry }, Op.astore, SCRATCH + 3);
    this.statement(1);
    this.fixed(Op.ret, SCRATCH + 3, { mark: end });
  }

  return(): void {
    this.expression(this.returns, 3);
    this.emit(Op.ireturn + TYPES.indexOf(this.returns));
  }

  damage(): void {
    const { random, pieces } = this;
    const at = pieces.indexOf(random.pick(pieces.filter((piece) => !piece.fixed)));
    const stray = random.oneIn(3)
      ? [random.pick([Op.iload, Op.istore]) + random.below(5), random.below(7)]
      : [random.pick(PLAIN).op];
    pieces.splice(at, random.oneIn(3) ? 0 : 1, ...(random.oneIn(4) ? [] : [{ items: stray }]));
  }

  bytecode(): number[] {
    // The last label needs an instruction to stand on, even if damage took the one that was there.
    const items = [...this.pieces.flatMap((piece) => piece.items), Op.nop];
    const indexes: number[] = [];
    const layOut = (): number[] =>
      items.reduce<number[]>((numbers, item) => {
        if (typeof item === 'number') numbers.push(item);
        else if ('mark' in item) indexes[item.mark] = numbers.length;
        else numbers.push(...bytesOf(indexes[item.label] ?? 0, item.bytes));
        return numbers;
      }, []);
    layOut();
    return layOut();
  }
}

export function randomSpecs(seed: number, count: number): RandomSpec[] {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, number) => {
    const version = random.pick([45, 49, 50, 52, 55, 55, 55, 61]);
    const returns = random.pick(TYPES);
    const program = new Program(random, returns);
    for (let left = random.below(4); left > 0; left--) {
      if (random.oneIn(4)) program.loop();
      else if (random.oneIn(version <= 50 ? 4 : 50)) program.subroutine();
      else program.statement(2);
    }
    program.return();
    if (random.oneIn(8)) program.emit(random.pick(PLAIN).op);
    if (random.oneIn(2)) program.damage();
    const methodDesc = `(IJFD[I)${returns === 'A' ? '[I' : returns}`;
    const text = JSON.stringify({ version, classname: `Random${number}`, methodDesc, bytecode: program.bytecode() });
    return { text, args: ARGUMENTS.map((values) => random.pick(values)) };
  });
}
