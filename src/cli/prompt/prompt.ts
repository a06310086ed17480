import type { Request } from '../../debugger/requests.js';
import type { Session } from '../../debugger/session.js';
import { Sources } from '../../debugger/sources.js';
import type { Frame } from '../../replay/frame.js';
import { UserError } from '../../support/errors.js';
import { print } from '../output.js';
import { findCommand } from './commands.js';

/** Of `read` within `read`, and the like. */
const MOST_NESTING = 16;

/** The state of `trace debug` beyond its session, and the running of one line. */
export class Prompt {
  readonly sources: Sources;
  /** Commands that run at each stop, by number. */
  readonly monitors = new Map<number, string>();
  /** Class patterns from `exclude`; without any, steps end in own code. */
  excludes?: readonly string[];
  /** What `trace` asked for. */
  tracing?: { readonly text: string; readonly requests: readonly Request[] };
  threadGroup?: string;
  /** As in jdb, `cont` finishes a step that a breakpoint cut short. */
  unfinishedStep?: { readonly from: number; readonly target: number };
  /** Aborted by Ctrl-C. */
  signal?: AbortSignal;
  isDone = false;
  private previous?: string;
  private nesting = 0;

  constructor(
    readonly session: Session,
    private readonly isSaved: boolean,
  ) {
    this.sources = new Sources(session.replay);
  }

  /** `main[1] `, as in jdb. */
  get text(): string {
    const { frame, frameIndex, thread } = this.session.cursor;
    return frame && thread ? `${thread.name}[${frameIndex + 1}] ` : '> ';
  }

  get frame(): Frame {
    const { frame } = this.session.cursor;
    if (!frame) throw new UserError('No Java code is running here. "step-back" or "run" goes to some.');
    return frame;
  }

  /** `12    text`, as in jdb. */
  sourceLine({ line, method }: Frame): string | undefined {
    const text = line === undefined ? undefined : this.sources.of(method.owner)?.lines[line - 1];
    return text === undefined ? undefined : `${line}    ${text}`;
  }

  /** Runs a line that the user gave, and says what went wrong with it. */
  async enter(typed: string, signal: AbortSignal): Promise<void> {
    const line = typed.trim().replace(/^!!/, (mark) => this.previous ?? mark);
    if (line && !/^(#|!!)/.test(line)) this.previous = line;
    this.signal = signal;
    try {
      await this.attempt(line);
    } catch (error) {
      if (error !== signal.reason) throw error;
      print('Cancelled.');
    }
    if (this.isSaved) this.session.save();
  }

  /** Runs a command. A mistake in it is printed, and ends only that command. */
  async attempt(line: string): Promise<void> {
    if (this.nesting >= MOST_NESTING) throw new TooDeep('Commands call each other too deeply.');
    this.nesting++;
    try {
      await this.run(line.trim());
    } catch (error) {
      if (!(error instanceof UserError) || (error instanceof TooDeep && this.nesting > 1)) throw error;
      print(error.message);
    } finally {
      this.nesting--;
    }
  }

  private async run(line: string): Promise<void> {
    if (line === '' || line.startsWith('#')) return;
    if (line.startsWith('!!')) throw new UserError('There is no command to repeat yet.');
    const [, times = '1', name, args] = /^(?:(\d+)\s+)?(\S+)\s*([^]*)$/.exec(line) ?? [];
    const command = findCommand(name);
    for (let left = Number(times); left > 0 && !this.isDone; left--) {
      await command.run(this, args);
      // Lets Ctrl-C in.
      if (left > 1) await new Promise(setImmediate);
      this.signal?.throwIfAborted();
    }
  }
}

class TooDeep extends UserError {}
