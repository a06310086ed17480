import { UserError } from '../../support/errors.js';
import { parseCount } from '../options.js';
import type { Prompt } from './prompt.js';

export interface PromptCommand {
  /** Its name, then its aliases. */
  readonly names: readonly string[];
  /** What follows the name, for the help. */
  readonly args?: string;
  readonly summary: string;
  readonly completes?: 'place' | 'expression' | 'class' | 'thread' | 'bookmark' | 'command';
  /** `args` is the rest of the line, trimmed. */
  run(prompt: Prompt, args: string): void | Promise<void>;
}

export interface CommandGroup {
  readonly title: string;
  readonly commands: readonly PromptCommand[];
}

export function countIn(args: string, fallback = 1): number {
  try {
    return args ? parseCount(args) : fallback;
  } catch {
    throw new UserError(`Expected a whole number, but found "${args}".`);
  }
}

export function required(args: string, what: string): string {
  if (!args) throw new UserError(`Give ${what}.`);
  return args;
}
