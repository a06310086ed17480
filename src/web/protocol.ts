// What the page asks and the server answers. The server keeps no cursor: each call says where it is asked from, so a
// URL is enough to come back to a place, and two tabs do not disturb each other.
import type { Diff, DiffOptions } from '../analysis/diff/diff.js';
import type { Thrown } from '../analysis/exceptions.js';
import type { Fault } from '../analysis/fault.js';
import type { Link } from '../analysis/origin.js';
import type { OutputLine } from '../analysis/output.js';
import type { Breakpoint } from '../debugger/breakpoints.js';
import type { Direction } from '../debugger/direction.js';
import type { DisplayedChange } from '../debugger/displayed-history.js';
import type { Bookmark } from '../debugger/session-file.js';
import type { Stride } from '../debugger/stepping.js';
import type { Outcome } from '../trace/model.js';

/** The most rows, lanes or timeline columns that one answer holds. */
export const MAX_ROWS = 400;
export const MAX_COLUMNS = 2000;

export interface Position {
  readonly step: number;
  /** By default the one that runs the step. */
  readonly thread?: number;
  /** From 0, the innermost. By default the innermost of own code. */
  readonly frame?: number;
}

/** Rows of a list. */
export interface Slice {
  readonly start: number;
  readonly count: number;
}

export interface Page<Row> {
  readonly total: number;
  readonly start: number;
  readonly rows: readonly Row[];
}

/** Steps `from` up to `to`, drawn in so many columns. */
export interface Span {
  readonly from: number;
  readonly to: number;
  readonly columns: number;
}

export interface Summary {
  readonly file: string;
  readonly program: string;
  readonly firstStep: number;
  readonly steps: number;
  /** The command line's cursor. */
  readonly cursor: number;
  readonly outcome?: Outcome;
  readonly sources: readonly string[];
  readonly traceCount: number;
}

export interface FrameRow {
  readonly method: number;
  readonly class: string;
  readonly name: string;
  readonly pc: number;
  readonly line?: number;
  /** The name of its source file. */
  readonly source?: string;
  readonly depth: number;
  readonly isOwn: boolean;
  readonly isNative: boolean;
}

export interface ThreadRow {
  readonly id: number;
  readonly name: string;
  readonly status: string;
  readonly isSystem: boolean;
}

/** One line of a tree of values. Its path is its parent's, a slash and a key. */
export interface ValueRow {
  readonly path: string;
  readonly name: string;
  readonly text: string;
  readonly kind: 'number' | 'text' | 'null' | 'object' | 'group' | 'error';
  /** A primitive type, or an object's class and id. */
  readonly type?: string;
  readonly isExpandable: boolean;
  /** Whether it has a history or an origin to ask for. */
  readonly isStored: boolean;
}

export interface Operands {
  /** The top first. */
  readonly rows: readonly (ValueRow & { readonly isPushed: boolean })[];
  /** The frame's last instruction, and what that took from the stack, the deepest first. */
  readonly last?: { readonly pc: number; readonly text: string; readonly popped: readonly ValueRow[] };
}

export interface State {
  readonly at: Position;
  readonly thread?: ThreadRow;
  readonly frame?: FrameRow;
  readonly operands: Operands;
  readonly variables: readonly ValueRow[];
  /** What the step is about to throw. */
  readonly thrown?: Thrown;
}

export interface Code {
  readonly method: number;
  readonly signature: string;
  readonly instructions: readonly { readonly pc: number; readonly line?: number; readonly text: string }[];
}

export interface SourceText {
  readonly name: string;
  /** Absent if the file cannot be found. */
  readonly text?: string;
  readonly linesWithCode: readonly number[];
}

export interface Motion {
  readonly direction: Direction;
  /** Without one, it runs to a breakpoint. */
  readonly stride?: Pick<Stride, 'size' | 'depth'>;
}

export interface Arrival {
  readonly at: Position;
  /** Why it did not simply arrive. */
  readonly reason?: string;
  /** The last messages of the log points on the way. */
  readonly logged: readonly string[];
}

/** The first thing of its kind in a column of the timeline. */
export interface Mark {
  readonly kind: 'output' | 'exception' | 'hit';
  readonly step: number;
}

export type Run = [from: number, to: number];

export interface Lane {
  readonly thread: number;
  readonly runs: readonly Run[];
  readonly marks: readonly Mark[];
}

export interface ThreadLane extends Lane {
  readonly name: string;
  readonly life: Run;
}

export interface BreakpointRow extends Breakpoint {
  readonly places: readonly Pick<FrameRow, 'method' | 'pc' | 'line' | 'source'>[];
}

export interface Lists {
  readonly breakpoints: readonly BreakpointRow[];
  readonly bookmarks: readonly Bookmark[];
}

export type Edit =
  /** `target` is as for `trace break`. With `method` it may be just `:pc`. */
  | { readonly kind: 'break'; readonly target: string; readonly method?: number }
  | { readonly kind: 'change'; readonly number: number; readonly condition?: string; readonly isDisabled?: boolean }
  | { readonly kind: 'clear'; readonly numbers: readonly number[] }
  | { readonly kind: 'bookmark' | 'forget'; readonly name: string };

/** A row of the values at a position. */
export interface ValueQuestion {
  readonly at: Position;
  readonly path: string;
  readonly watches: readonly string[];
}

export interface History {
  readonly changes: readonly DisplayedChange[];
  readonly hasEarlier: boolean;
  readonly hasLater: boolean;
}

export interface Trail {
  readonly fault?: Fault;
  readonly links: readonly (Link & { readonly source?: string })[];
  readonly isComplete: boolean;
}

type Nothing = Record<never, never>;

/** A list in the order of the run, of which `passed` rows lie before the step that was given. */
export type Chronicle<Row> = Page<Row> & { readonly passed: number };

/** Each is a POST of JSON to `api/<index of the trace>/<name>`. */
export interface Calls {
  summary(args: Nothing): Summary;
  state(args: { at: Position; showsJdk: boolean; open: readonly string[]; watches: readonly string[] }): State;
  frames(args: Slice & { step: number; thread: number }): Page<FrameRow>;
  threads(args: Slice & { step: number }): Page<ThreadRow>;
  code(args: { method: number }): Code;
  source(args: { name: string }): SourceText;
  move(args: Motion & { at: Position; showsJdk: boolean }): Arrival;
  lists(args: Nothing): Lists;
  edit(args: { step: number; edit: Edit }): Lists;
  /** `found` is the index of the lane of `thread`, if it has one. */
  timeline(args: Span & Slice & { thread?: number }): Page<ThreadLane> & { readonly found?: number };
  /** Where own code runs. This and `hits` replay the span, so they take longer than `timeline`. */
  ownCode(args: Span & { threads: readonly number[] }): Lane[];
  hits(args: Span & { threads: readonly number[] }): Lane[];
  output(args: Slice & { step: number }): Chronicle<OutputLine>;
  exceptions(args: Slice & { step: number }): Chronicle<Thrown>;
  /** Where own code asked for a line of output. */
  printer(args: { index: number }): Position;
  history(args: ValueQuestion & { around: number }): History;
  origin(args: ValueQuestion): Trail;
  explain(args: { step: number }): Trail;
  diff(args: Pick<DiffOptions, 'by' | 'all'>): Diff;
}

export type CallName = keyof Calls;
export type Args<Name extends CallName> = Parameters<Calls[Name]>[0];
export type Answer<Name extends CallName> = ReturnType<Calls[Name]>;
