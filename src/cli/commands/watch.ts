import type { Command } from 'commander';
import { watchSpecs } from '../debugger/breakpoints.js';
import { defineSetting } from '../debugger/setting.js';

export function define(command: Command): void {
  command.argument('[what...]', '[access|all] Class.field, or a variable, field or element as of the cursor');
  defineSetting(command, watchSpecs);
}
