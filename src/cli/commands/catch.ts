import type { Command } from 'commander';
import { catchSpec } from '../debugger/breakpoints.js';
import { defineSetting } from '../debugger/setting.js';

export function define(command: Command): void {
  command.argument('[exception...]', '[uncaught|caught|all] and a class, which covers its subclasses, or a pattern');
  defineSetting(command, (session, exception) => [catchSpec(session, exception)]);
}
