// The way in to expressions. It loads the VM's code, so a command that only steps imports it lazily or as a type.
import type { Place, Variable } from '../../analysis/places.js';
import { holderOf } from '../../replay/heap.js';
import type { ValueShape, ValueSource } from '../../replay/shapes.js';
import { UserError } from '../../support/errors.js';
import { type Datum, datumShape, display, FIRST_SCRATCH_ID, hasContents, textOf } from '../display.js';
import { Sandbox } from '../sandbox.js';
import { ExpressionError } from './errors.js';
import { Evaluator } from './evaluator.js';
import { Names, type Scope, Uninitialized } from './names.js';
import { methodsOf } from './overloads.js';
import { type Node, parse, parseAssignment } from './parser.js';

export interface Result {
  readonly datum: Datum;
  /** Where to read it and all that it refers to, until the replay moves. */
  readonly source: ValueSource;
  /** Where the recorded program kept it, if it did. */
  readonly place?: Place;
}

/** How much of a result `describe` shows. */
const RESULT_WIDTH = 2000;

/**
 * Each evaluation starts from the recorded state: what a call changes is seen only by the rest of that expression.
 * `ending` is `close` where the result still refers to the sandbox.
 */
function evaluating<T>(
  text: string,
  scope: Scope,
  ending: 'close' | 'discard',
  use: (evaluator: Evaluator, sandbox: Sandbox) => T,
): T {
  const sandbox = new Sandbox(scope.replay, scope.frame?.thread);
  try {
    return use(new Evaluator(text, scope, sandbox), sandbox);
  } catch (error) {
    ending = 'discard';
    throw error;
  } finally {
    sandbox[ending]();
  }
}

/** A Java expression. Its constructor and methods throw ExpressionError. */
export class Expression {
  private readonly root: Node;

  constructor(readonly text: string) {
    this.root = parse(text);
  }

  evaluate(scope: Scope): Result {
    return evaluating(this.text, scope, 'close', (evaluator, source) => {
      const { datum, place } = evaluator.evaluate(this.root);
      return { datum, source, place: place && isRecorded(scope, place) ? place : undefined };
    });
  }

  holds(scope: Scope): boolean {
    return evaluating(this.text, scope, 'discard', (evaluator) => evaluator.test(this.root));
  }

  /** The variable, field, element or operand that it names. That may be a static whose class is yet to be loaded. */
  place(scope: Scope): Place {
    try {
      const { place } = this.evaluate(scope);
      if (place) return place;
    } catch (error) {
      const isWhole = error instanceof ExpressionError && error.column === this.root.at + 1;
      if (isWhole && error.cause instanceof Uninitialized) return { kind: 'static', field: error.cause.field };
      throw error;
    }
    throw new UserError(`${this.text} is computed, not stored. Name a variable, a field or an array element.`);
  }

  /** The same, to follow through time: that may be a local which is not in scope here, but not an operand. */
  variable(scope: Scope): Variable {
    const elsewhere = this.root.kind === 'name' ? outOfScope(scope, this.root.name) : undefined;
    if (elsewhere) return elsewhere;
    const place = this.place(scope);
    if (place.kind === 'operand')
      throw new UserError(`${this.text} is an operand. Name a variable, a field or an array element.`);
    return place;
  }

  /** Its result, and that as `print` shows it: by the object's own `toString` if it has one, as in jdb. */
  describe(scope: Scope): Result & { readonly text: string } {
    return evaluating(this.text, scope, 'close', (evaluator, source) => {
      const { datum } = evaluator.evaluate(this.root);
      return { datum, source, text: printed(source, datum) };
    });
  }

  /** The same as plain data, which is quicker where it has to call a method many times. */
  show(scope: Scope): { readonly value: ValueShape; readonly text: string } {
    return evaluating(this.text, scope, 'discard', (evaluator, source) => {
      const { datum } = evaluator.evaluate(this.root);
      return { value: datumShape(source, datum), text: printed(source, datum) };
    });
  }
}

function printed(sandbox: Sandbox, datum: Datum): string {
  // Before `toString` runs, which may change the object and then fail.
  const plain = display(sandbox, datum, RESULT_WIDTH);
  const text = ownText(sandbox, datum);
  return text === undefined ? plain : display(sandbox, { kind: 'text', text }, RESULT_WIDTH);
}

/** The next local of that name in the frame's method, or else the last; unless the name means something here. */
function outOfScope(scope: Scope, name: string): Variable | undefined {
  const { frame, replay } = scope;
  const rows = frame?.method.variables.filter((row) => row.name === name).sort((a, b) => a.start - b.start) ?? [];
  if (!frame || rows.length === 0 || new Names(scope, new Sandbox(replay)).variable(name)) return undefined;
  const variable = rows.find(({ start }) => start > frame.pc) ?? rows[rows.length - 1];
  return { kind: 'local', frame, slot: variable.slot, variable };
}

function isRecorded({ replay }: Scope, place: Place): boolean {
  if (place.kind === 'local' || place.kind === 'operand') return true;
  if (place.kind === 'static') return replay.classes.findById(place.field.owner.id) === place.field.owner;
  return (holderOf(place)?.id ?? 0) < FIRST_SCRATCH_ID;
}

/** Undefined if there is only Object's, or it fails. */
function ownText(sandbox: Sandbox, datum: Datum): string | undefined {
  if (datum.kind !== 'object' || !sandbox.isAvailable || sandbox.heap.classOfMirror(datum)) return undefined;
  const method = methodsOf(datum.class, 'toString').find(({ descriptor }) => descriptor.startsWith('()'));
  if (!method?.owner.superclass || hasContents(sandbox.heap, datum)) return undefined;
  try {
    const result = sandbox.invoke(method, [datum]);
    return textOf(sandbox.heap, result);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** A log point's message: text with expressions in braces. */
export class Template {
  private readonly parts: (string | Expression)[];

  constructor(readonly text: string) {
    this.parts = text.split(/\{([^{}]+)\}/).map((part, index) => (index % 2 === 0 ? part : new Expression(part)));
  }

  /** An expression that fails leaves its reason in the text. */
  format(scope: Scope): string {
    const show = (expression: Expression): string => {
      try {
        const { value, text } = expression.show(scope);
        return value.type === 'java.lang.String' ? (value.value ?? text) : text;
      } catch (error) {
        if (error instanceof ExpressionError) return `<${error.reason}>`;
        throw error;
      }
    };
    return this.parts.map((part) => (typeof part === 'string' ? part : show(part))).join('');
  }
}

/** Reads `variable = value`. `typeOf` gives the descriptor of the variable, to which the value is converted. */
export function evaluateAssignment(
  text: string,
  scope: Scope,
  typeOf: (place: Place) => string,
): { place: Place; datum: Datum } {
  const { target, value } = parseAssignment(text);
  return evaluating(text, scope, 'discard', (evaluator, sandbox) => {
    const { place } = evaluator.evaluate(target);
    if (!place || !isRecorded(scope, place))
      throw new ExpressionError('This is no variable, field or element.', text, target.at);
    const datum = evaluator.assign(value, typeOf(place));
    if (datum.kind !== 'object' || datum.id < FIRST_SCRATCH_ID) return { place, datum };
    const made = textOf(sandbox.heap, datum);
    if (made !== undefined) return { place, datum: { kind: 'text', text: made } };
    throw new ExpressionError(
      'Only a string, or an object that the program already has, can be stored.',
      text,
      value.at,
    );
  });
}
