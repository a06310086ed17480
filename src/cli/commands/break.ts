import type { Command } from 'commander';
import { codeSpec } from '../debugger/breakpoints.js';
import { defineSetting } from '../debugger/setting.js';

export function define(command: Command): void {
  command.argument(
    '[place...]',
    'Class:line, File.java:line, or Class.method(args):pc with class, args and pc optional',
  );
  defineSetting(command, (session, place) => [codeSpec(session, place)]);
}
