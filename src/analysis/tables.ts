// A trace as five tables, for SQL and for export. No row is stored: each is replayed when it is asked for.
import type { Instruction } from '../classfile/instructions.js';
import { Op } from '../classfile/op.js';
import { OPCODES } from '../classfile/opcodes.js';
import type { ReplayMethod } from '../replay/classes.js';
import type { Replay } from '../replay/replay.js';
import { placeText, primitiveNameOf } from '../replay/shape-text.js';
import { type HeadingShape, headingShape, type StepShape, type WriteShape } from '../replay/shapes.js';
import { isElementStore, isLocalStore, type StepFilter, storedVariable } from '../replay/steps.js';
import type { Stream } from '../replay/task.js';
import { type Call, calls } from './calls.js';
import { type Conditions, Numeral, type Row } from './conditions.js';
import { exceptions, type Thrown } from './exceptions.js';
import { type OutputLine, outputLines, printerOf } from './output.js';
import type { SiteShape } from './places.js';

export interface Selection {
  readonly conditions: Conditions;
  /** Whether a column is looked at. A row has only those, and a record may lack the others. */
  readonly needs: (column: string) => boolean;
}

export interface Table<T extends object = object> {
  readonly columns: readonly string[];
  /** The rows as the command of the same name gives them in JSON. */
  records(replay: Replay, selection: Selection): Stream<T>;
  rows(replay: Replay, selection: Selection): Stream<Row>;
}

type Columns<T> = Readonly<Record<string, (record: T) => unknown>>;

function cellOf(value: unknown): Row[number] {
  if (value === undefined || value === null) return null;
  if (typeof value === 'string' || typeof value === 'number' || value instanceof Numeral) return value;
  return typeof value === 'boolean' ? Number(value) : JSON.stringify(value);
}

function table<T extends object>(
  records: (replay: Replay, selection: Selection) => Stream<T>,
  columns: Columns<T>,
): Table<T> {
  return {
    columns: Object.keys(columns),
    records,
    *rows(replay, selection) {
      const readers = Object.entries(columns).flatMap(([name, read]) => (selection.needs(name) ? read : []));
      for (const record of records(replay, selection)) yield record && readers.map((read) => cellOf(read(record)));
    },
  };
}

/** Columns that are properties, named in snake case. */
function properties<T>(...names: (keyof T & string)[]): Columns<T> {
  const snake = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  return Object.fromEntries(names.map((name) => [snake(name), (record: T) => record[name]]));
}

/** The step range, and the thread if only one is wanted. */
function scopeOf({ conditions }: Selection): { from: number; to: number; thread?: number } {
  const threads = conditions.range('thread_id');
  return { ...conditions.range('step'), thread: threads.to === threads.from + 1 ? threads.from : undefined };
}

function allowsMethod(conditions: Conditions, method: ReplayMethod): boolean {
  const { owner } = method;
  if (!conditions.allows('own', Number(owner.isOwn)) || !conditions.allows('class', owner.name)) return false;
  // Only now must the class file be read.
  if (!conditions.mentions('method', 'descriptor')) return true;
  return conditions.allows('method', method.name) && conditions.allows('descriptor', method.descriptor);
}

type InstructionTest = (method: ReplayMethod, instruction: Instruction) => boolean;

function stepFilter(selection: Selection, test?: InstructionTest): StepFilter {
  const { conditions } = selection;
  const allows: InstructionTest = (method, each) =>
    (test?.(method, each) ?? true) &&
    conditions.allows('pc', each.pc) &&
    conditions.allows('opcode', each.mnemonic) &&
    conditions.allows('line', method.lineAt(each.pc) ?? null);
  const isWhole = !test && !conditions.mentions('pc', 'opcode', 'line');
  return {
    ...scopeOf(selection),
    marks(method) {
      if (!allowsMethod(conditions, method)) return undefined;
      return isWhole ? 'all' : method.pcsWhere((each) => allows(method, each));
    },
  };
}

type StepRecord = HeadingShape & Partial<StepShape> & { readonly own: boolean };

function* stepRecords(replay: Replay, selection: Selection, test?: InstructionTest): Stream<StepRecord> {
  const filter = stepFilter(selection, test);
  const isWhole = ['popped', 'pushed', 'writes', 'thrown'].some(selection.needs);
  const describe = (): StepRecord => {
    const frame = replay.runningFrame();
    return Object.assign(isWhole ? replay.takeStep() : headingShape(replay, frame), { own: frame.method.owner.isOwn });
  };
  for (const hit of replay.search.all(filter, filter)) yield hit && describe();
}

type WriteRecord = Omit<StepRecord, keyof Omit<StepShape, keyof HeadingShape>> & WriteDetails;

interface WriteDetails {
  readonly kind: WriteShape['kind'];
  /** The place as people write it. */
  readonly target: string;
  readonly object?: number;
  /** The class that declares the field. */
  readonly owner?: string;
  readonly name?: string;
  readonly slot?: number;
  readonly element?: number;
  readonly length?: number;
  readonly type?: string;
  readonly value?: string;
  readonly valueId?: number;
  readonly source?: string;
}

function detailsOf(write: WriteShape): WriteDetails {
  const { kind } = write;
  const source = write.source && placeText(write.source);
  if (kind === 'elements') {
    const { array, index, length } = write;
    const target = placeText({ kind: 'element', array, index });
    return { kind, target, object: array.id, element: index, length, source };
  }
  const { type, value, id: valueId } = write.value;
  const common = { kind, target: placeText(write), type, value, valueId, source };
  if (kind === 'local') return { ...common, name: write.name, slot: write.slot };
  if (kind === 'element') return { ...common, object: write.array.id, element: write.index, length: 1 };
  return { ...common, object: kind === 'field' ? write.object.id : undefined, owner: write.class, name: write.field };
}

function mayWrite(conditions: Conditions, method: ReplayMethod, each: Instruction): boolean {
  const allows = (kind: WriteShape['kind'], name: string | null = null): boolean =>
    conditions.allows('kind', kind) && conditions.allows('name', name);
  if (isLocalStore(each)) return allows('local', storedVariable(method, each)?.name);
  if (isElementStore(each)) return allows('element');
  if (each.op === Op.putfield || each.op === Op.putstatic) {
    const { name } = method.owner.requireFile().pool.member(each.index ?? 0);
    return allows(each.op === Op.putfield ? 'field' : 'static', name);
  }
  const nativeKinds: WriteShape['kind'][] = ['field', 'static', 'element', 'elements'];
  return OPCODES[each.op].family === 'invoke' && nativeKinds.some((kind) => conditions.allows('kind', kind));
}

function* writeRecords(replay: Replay, { conditions }: Selection): Stream<WriteRecord> {
  const test: InstructionTest = (method, each) => mayWrite(conditions, method, each);
  for (const record of stepRecords(replay, { conditions, needs: () => true }, test)) {
    yield undefined;
    if (!record?.writes) continue;
    const { step, thread, threadId, depth, method, descriptor, pc, line, opcode, own } = record;
    const heading = { step, thread, threadId, depth, class: record.class, method, descriptor, pc, line, opcode, own };
    for (const write of record.writes) yield { ...heading, ...detailsOf(write) };
  }
}

function callRecords(replay: Replay, selection: Selection): Stream<Call> {
  return calls(replay, { ...scopeOf(selection), includes: (method) => allowsMethod(selection.conditions, method) });
}

function* throwRecords(replay: Replay, selection: Selection): Stream<Thrown> {
  for (const thrown of exceptions(replay, scopeOf(selection))) {
    yield thrown && selection.conditions.allows('own', Number(thrown.own)) ? thrown : undefined;
  }
}

type OutputRecord = OutputLine & { readonly printer?: SiteShape };

function* outputRecords(replay: Replay, selection: Selection): Stream<OutputRecord> {
  const isLocated = ['printer_step', 'class', 'method', 'line'].some(selection.needs);
  for (const line of outputLines(replay, scopeOf(selection))) {
    yield { ...line, printer: isLocated ? yield* printerOf(replay, line) : undefined };
  }
}

const NUMERIC = ['byte', 'short', 'int', 'long', 'float', 'double'];

const WHEN = ['step', 'thread', 'threadId'] as const;
const METHOD = ['class', 'method', 'descriptor'] as const;
const HEADING = [...WHEN, 'depth', ...METHOD, 'pc', 'line', 'opcode', 'own'] as const;

export const TABLES = {
  steps: table(stepRecords, properties<StepRecord>(...HEADING, 'popped', 'pushed', 'writes', 'thrown')),
  calls: table(callRecords, {
    ...properties<Call>(...WHEN, 'depth', ...METHOD, 'own'),
    end_step: ({ end }) => end,
    ...properties<Call>('args', 'result', 'thrown'),
  }),
  writes: table(writeRecords, {
    ...properties<WriteRecord>(...HEADING, 'kind', 'target', 'object', 'owner', 'name', 'slot', 'element', 'length'),
    type: ({ type }) => type,
    value: ({ type = '', value }) =>
      value && NUMERIC.includes(primitiveNameOf(type)) && value !== 'NaN' ? new Numeral(value) : value,
    ...properties<WriteRecord>('valueId', 'source'),
  }),
  exceptions: table(throwRecords, {
    ...properties<Thrown>(...WHEN, ...METHOD, 'pc', 'line', 'own', 'exception', 'id', 'message', 'uncaught'),
    catch_class: ({ caught }) => caught?.class,
    catch_method: ({ caught }) => caught?.method,
    catch_pc: ({ caught }) => caught?.pc,
    catch_line: ({ caught }) => caught?.line,
  }),
  output: table(outputRecords, {
    ...properties<OutputRecord>(...WHEN, 'stream', 'text'),
    printer_step: ({ printer }) => printer?.step,
    class: ({ printer }) => printer?.class,
    method: ({ printer }) => printer?.method,
    line: ({ printer }) => printer?.line,
  }),
} as const satisfies Record<string, Table>;

export type TableName = keyof typeof TABLES;

export const TABLE_NAMES = Object.keys(TABLES) as TableName[];
