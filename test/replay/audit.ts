// Checks STEP records against each other: what a step pops must be what earlier ones pushed, and what it reads must be
// what earlier ones are said to have written.
import { parseMethodDescriptor } from '../../src/classfile/descriptors.js';
import { OPCODES } from '../../src/classfile/opcodes.js';
import type { Replay } from '../../src/replay/replay.js';
import { type PlaceShape, placeShape, type StepShape, type ValueShape } from '../../src/replay/shapes.js';
import { accessedPlace, isElementLoad } from '../../src/replay/steps.js';

/** Operands are ints where fields may be smaller, and a string has no text until its constructor ends. */
function keyOf({ type, id, value }: ValueShape): string {
  if (id !== undefined) return `#${id}`;
  if (type === 'boolean') return value === 'true' ? '1' : '0';
  return type === 'char' ? String(value!.charCodeAt(0)) : (value ?? type);
}

function placeKey(place: PlaceShape): string {
  if (place.kind === 'element') return `#${place.array.id}[${place.index}]`;
  if (place.kind === 'local') return `local ${place.slot}`;
  return `${place.kind === 'field' ? `#${place.object.id} ` : ''}${place.class}.${place.field}`;
}

export class Audit {
  readonly problems: string[] = [];
  /** How many values were compared. */
  compared = 0;
  /** By thread and depth: the top of the operand stack, as far as it is known. */
  private readonly stacks = new Map<number, string[][]>();
  private readonly written = new Map<string, string>();

  constructor(private readonly replay: Replay) {}

  takeStep(): void {
    const { replay } = this;
    const frame = replay.runningFrame();
    const { instruction, method } = frame;
    const isRead = isElementLoad(instruction) || /^get/.test(instruction.mnemonic);
    const place = isRead ? accessedPlace(replay, frame) : undefined;
    const read = place && placeKey(placeShape(replay, place));
    const step = replay.takeStep();
    const { family, pushes } = OPCODES[instruction.op];

    if (!step.thrown && family !== 'invoke' && family !== 'stack' && step.pushed.length !== pushes.length) {
      this.report(step, `pushes ${step.pushed.length} values`);
    }
    if (family === 'return' && !step.thrown) {
      const count = parseMethodDescriptor(method.descriptor).returns === 'V' ? 0 : 1;
      if (step.popped.length !== count) this.report(step, `returns ${step.popped.length} values`);
    }
    if (isRead && !read && !step.thrown) this.report(step, 'reads no place');
    if (/^(put|.astore)/.test(step.opcode) && !step.thrown && !step.writes.length) this.report(step, 'writes nothing');
    // The VM keeps some fields of the JDK's classes up to date by itself.
    const isFollowed = place && (place.kind === 'element' || place.field.owner.isOwn);
    if (read && isFollowed && !step.thrown) this.compare(step, read, this.written.get(read), step.pushed[0]);
    this.followStack(step, family === 'return' || (family === 'invoke' && step.pushed.length === 0));
    this.followWrites(step);
  }

  private followStack(step: StepShape, forgets: boolean): void {
    const frames = this.stacks.get(step.threadId) ?? [];
    const stack = (frames[step.depth] ??= []);
    for (const value of step.popped.toReversed()) this.compare(step, 'an operand', stack.pop(), value);
    if (forgets) stack.length = 0;
    stack.push(...step.pushed.map(keyOf));
    this.stacks.set(step.threadId, step.thrown ? [] : frames);
  }

  private followWrites({ writes }: StepShape): void {
    for (const write of writes) {
      if (write.kind !== 'elements') this.written.set(placeKey(write), keyOf(write.value));
      else {
        for (let at = 0; at < write.length; at++) {
          const key = placeKey({ kind: 'element', array: write.array, index: write.index + at });
          if (at < write.values.length) this.written.set(key, keyOf(write.values[at]));
          else this.written.delete(key);
        }
      }
    }
  }

  private compare(step: StepShape, what: string, expected: string | undefined, value: ValueShape | undefined): void {
    if (expected === undefined) return;
    this.compared++;
    const actual = value && keyOf(value);
    if (actual !== expected) this.report(step, `has ${actual} for ${what}, not ${expected}`);
  }

  private report(step: StepShape, text: string): void {
    this.problems.push(`step ${step.step}, ${step.opcode} in ${step.class}.${step.method}:${step.pc}, ${text}`);
  }
}
