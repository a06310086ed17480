// The frames and variables of one stop. Its references die with it.
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { Place } from '../analysis/places.js';
import { simpleName } from '../debugger/class-names.js';
import { childrenOf, type Datum, datumShape, display, elementCount, isExpandable } from '../debugger/display.js';
import { ExpressionError } from '../debugger/expression/errors.js';
import { Expression } from '../debugger/expression/expression.js';
import type { Scope } from '../debugger/expression/names.js';
import { ClassState } from '../layout/objects.js';
import type { Frame } from '../replay/frame.js';
import { exceptionMessage } from '../replay/jdk-objects.js';
import type { ValueSource } from '../replay/shapes.js';
import type { ObjectValue } from '../replay/values.js';
import { UserError } from '../support/errors.js';
import { formatCount } from '../support/text.js';
import type { Debuggee } from './debuggee.js';
import { addressOf } from './disassembly.js';
import { References } from './references.js';

/** A line in the tree of variables: a value, or a part of a long list. */
type Row = { readonly name: string; readonly evaluateName?: string } & (
  { readonly value: Datum; readonly place?: Place } | { readonly part: Rows }
);

type Rows = (page: Omit<Dap.VariablesArguments, 'variablesReference'>) => Row[];

interface Container {
  readonly source: ValueSource;
  readonly rows: Rows;
  /** Of the rows that were sent, by name, for data breakpoints. */
  readonly places: Map<string, Place>;
}

const VALUE_WIDTH = 200;
/** A client that asks for more elements than this at once gets them in parts. */
const LONGEST_LIST = 1000;

function named(rows: () => Row[]): Rows {
  return ({ filter, start = 0, count }) =>
    filter === 'indexed' ? [] : rows().slice(start, count ? start + count : undefined);
}

export class Inspector {
  /** Null stands for the label of a thread without frames. */
  private readonly frames = new References<Frame | null>('frame');
  private readonly containers = new References<Container>('variablesReference');

  constructor(private readonly debuggee: Debuggee) {}

  frame(frameId: number): Frame | undefined {
    return this.frames.get(frameId) ?? undefined;
  }

  /** By default of the innermost frame of the thread that runs next. */
  scope(frameId?: number): Scope {
    const { replay } = this.debuggee;
    const frame = frameId === undefined ? replay.frame() : this.frame(frameId);
    return { replay, frame, bindings: { $exception: this.exception(frame?.thread) } };
  }

  placeOf(variablesReference: number, name: string): Place | undefined {
    return this.containers.get(variablesReference).places.get(name);
  }

  stackTrace({ threadId, startFrame = 0, levels }: Dap.StackTraceArguments): Dap.StackTraceResponse['body'] {
    const { replay } = this.debuggee;
    const frames: (Frame | null)[] = this.debuggee.thread(threadId)?.frames() ?? [];
    if (frames.length === 0 && replay.position === replay.trace.steps) frames.push(null);
    const page = frames.slice(startFrame, levels ? startFrame + levels : undefined);
    return { stackFrames: page.map((frame) => this.stackFrame(frame)), totalFrames: frames.length };
  }

  scopes(frameId: number): Dap.Scope[] {
    const { replay } = this.debuggee;
    const frame = this.frame(frameId);
    if (!frame) return [];
    const scope = (name: string, rows: () => Row[], presentationHint?: string): Dap.Scope => {
      return { name, presentationHint, expensive: false, variablesReference: this.contain(replay, named(rows)) };
    };
    return [
      scope('Locals', () => this.locals(frame), 'locals'),
      scope('Operand stack', () => operands(frame), 'registers'),
      ...(this.statics(frame).length > 0 ? [scope('Static fields', () => this.statics(frame))] : []),
    ];
  }

  variables(page: Dap.VariablesArguments): Dap.Variable[] {
    const { source, rows, places } = this.containers.get(page.variablesReference);
    return rows(page).map((row) => {
      const { name, evaluateName } = row;
      if ('part' in row) return { name, value: '', variablesReference: this.contain(source, row.part) };
      if (row.place) places.set(name, row.place);
      const value = display(source, row.value, VALUE_WIDTH);
      return { name, value, evaluateName, ...this.traits(source, row.value, evaluateName) };
    });
  }

  evaluate({ expression, frameId, context }: Dap.EvaluateArguments): Dap.EvaluateResponse['body'] {
    try {
      const { source, datum, text } = new Expression(expression).describe(this.scope(frameId));
      return { result: text, ...this.traits(source, datum, `(${expression})`) };
    } catch (error) {
      // A watch has one short row, with no room to point at the column.
      throw error instanceof ExpressionError && context === 'watch' ? new UserError(error.reason) : error;
    }
  }

  exceptionInfo(threadId: number): Dap.ExceptionInfoResponse['body'] {
    const { replay } = this.debuggee;
    const exception = this.exception(threadId);
    if (!exception) throw new UserError(`Thread ${threadId} throws no exception at this step.`);
    const details = this.exceptionDetails(exception, new Set());
    const breakMode = replay.throwAt(replay.position)?.handler ? 'always' : 'unhandled';
    // VS Code does not show `innerException`.
    const stackTrace = causesOf(details).join('\n') || undefined;
    return {
      exceptionId: exception.class.name,
      description: details.message,
      breakMode,
      details: { ...details, stackTrace },
    };
  }

  private exceptionDetails(exception: ObjectValue, seen: Set<number>): Dap.ExceptionDetails {
    const { name } = exception.class;
    const cause = this.debuggee.replay.heap.objectField(exception, 'cause');
    seen.add(exception.id);
    const innerException = cause && !seen.has(cause.id) ? [this.exceptionDetails(cause, seen)] : undefined;
    return { typeName: simpleName(name), fullTypeName: name, message: this.messageOf(exception), innerException };
  }

  /** The program may override `getMessage`. */
  private messageOf($exception: ObjectValue): string | undefined {
    const { replay } = this.debuggee;
    try {
      return new Expression('$exception.getMessage()').show({ ...this.scope(), bindings: { $exception } }).value.value;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return exceptionMessage(replay.heap, $exception);
    }
  }

  /** The one that a thread throws in the next step. */
  private exception(thread: number | undefined): ObjectValue | undefined {
    const { replay } = this.debuggee;
    const thrown = replay.position < replay.trace.steps ? replay.throwAt(replay.position) : undefined;
    return thrown && thrown.thread === thread ? replay.heap.object(thrown.address) : undefined;
  }

  private stackFrame(frame: Frame | null): Dap.StackFrame {
    const { client, cursor, replay } = this.debuggee;
    const nowhere = { id: this.frames.add(frame), line: 0, column: 0 };
    if (!frame) {
      return { ...nowhere, name: `End of the trace, step ${formatCount(replay.position)}`, presentationHint: 'label' };
    }
    const { owner, name } = frame.method;
    const place = frame.isNative ? {} : this.debuggee.place(frame);
    return {
      ...nowhere,
      ...(place.source && { ...place, column: client.firstColumn }),
      name: `${simpleName(owner.name)}.${name}`,
      instructionPointerReference: frame.isNative ? undefined : addressOf(frame),
      presentationHint: cursor.shows(owner) ? 'normal' : 'subtle',
      canRestart: !frame.isNative,
    };
  }

  private locals(frame: Frame): Row[] {
    const hasNames = frame.method.variables.length > 0;
    const rows = frame.locals().flatMap(({ slot, variable, value }): Row[] => {
      if (hasNames && !variable) return [];
      const name = variable?.name ?? (slot === 0 && !frame.method.isStatic ? 'this' : `local${slot}`);
      return [{ name, evaluateName: name, value, place: { kind: 'local', frame, slot } }];
    });
    const value = this.exception(frame.thread);
    return value ? [...rows, { name: '$exception', evaluateName: '$exception', value }] : rows;
  }

  private statics({ method: { owner } }: Frame): Row[] {
    const { heap } = this.debuggee.replay;
    if ((heap.stateOf(owner) ?? ClassState.loaded) < ClassState.initializing) return [];
    return owner.fields
      .filter(({ isStatic }) => isStatic)
      .map((field) => ({
        name: field.name,
        evaluateName: `${owner.name}.${field.name}`,
        value: heap.static(field),
        place: { kind: 'static', field },
      }));
  }

  private traits(
    source: ValueSource,
    datum: Datum,
    path: string | undefined,
  ): Pick<Dap.Variable, 'type' | 'variablesReference' | 'indexedVariables'> {
    const { type } = datumShape(source, datum);
    if (!isExpandable(source, datum)) return { type, variablesReference: 0 };
    const size = elementCount(source.heap, datum);
    const members = (start?: number, count?: number): Row[] =>
      childrenOf(source, datum, { start, count }).map((child) => {
        const step = datum.class.isArray ? child.name : size === undefined && `.${child.name}`;
        return { ...child, evaluateName: path && step && !step.includes('.', 1) ? path + step : undefined };
      });
    const rows = size === undefined ? named(members) : indexed(members, 0, size);
    return { type, variablesReference: this.contain(source, rows), indexedVariables: size };
  }

  private contain(source: ValueSource, rows: Rows): number {
    return this.containers.add({ source, rows, places: new Map() });
  }
}

function causesOf({ innerException = [] }: Dap.ExceptionDetails): string[] {
  return innerException.flatMap((cause) => [
    `Caused by: ${cause.fullTypeName}${cause.message === undefined ? '' : `: ${cause.message}`}`,
    ...causesOf(cause),
  ]);
}

/** The elements `from` up to `to`. */
function indexed(members: (start: number, count: number) => Row[], from: number, to: number): Rows {
  return ({ filter, start = 0, count }) => {
    const first = from + start;
    const length = Math.min(count || Infinity, to - first);
    if (filter === 'named' || length <= 0) return [];
    if (count || length <= LONGEST_LIST) return members(first, length);
    let size = LONGEST_LIST;
    while (size * LONGEST_LIST < length) size *= LONGEST_LIST;
    return Array.from({ length: Math.ceil(length / size) }, (_, index) => {
      const begin = first + index * size;
      const end = Math.min(begin + size, to);
      return { name: `[${begin}..${end - 1}]`, part: indexed(members, begin, end) };
    });
  };
}

/** The bottom one first. */
function operands(frame: Frame): Row[] {
  return frame.stack().map((value, index) => ({ name: `[${index}]`, value }));
}
