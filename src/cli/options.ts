import { InvalidArgumentError, type Command } from 'commander';
import { findTrace } from '../trace/locate.js';

export interface JsonOptions {
  readonly json?: boolean;
}

export interface TraceOptions extends JsonOptions {
  readonly trace?: string;
}

export function withJson(command: Command): Command {
  return command.option('--json', 'print JSON');
}

/** Adds `--trace` and `--json`, for a command that reads a trace. */
export function withTrace(command: Command): Command {
  return withJson(command.option('-t, --trace <file>', 'the trace (default: the last one recorded in ./traces)'));
}

/** The file that `--trace` names, or the default. */
export function tracePath(options: TraceOptions): string {
  return findTrace(options.trace);
}

/** Parses a count or a step number for Commander. Takes `1000000`, `1,000,000`, `1_000_000` and `1e6`. */
export function parseCount(text: string): number {
  const count = /^(\d+|\d{1,3}([,_]\d{3})+|\d+(\.\d+)?e\d+)$/i.test(text) ? Number(text.replace(/[,_]/g, '')) : NaN;
  if (!Number.isSafeInteger(count)) throw new InvalidArgumentError('Expected a whole number, 0 or more.');
  return count;
}
