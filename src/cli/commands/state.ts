import type { Command } from 'commander';
import { type CursorOptions, openSession, withPosition } from '../debugger/open.js';
import { printState } from '../state.js';

export function define(command: Command): void {
  withPosition(command).action((options: CursorOptions) => {
    const { cursor, replay } = openSession(options);
    return printState(replay, options, cursor.thread);
  });
}
