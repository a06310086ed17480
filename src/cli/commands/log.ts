import type { Command } from 'commander';
import { codeText, effectsText } from '../../replay/shape-text.js';
import type { StepShape } from '../../replay/shapes.js';
import { items } from '../../replay/task.js';
import { printLines } from '../output.js';
import { openSteps, type StepsOptions, withSteps } from '../steps-options.js';

/** Fixed columns, because a log is printed as it is read. */
function stepLine(step: StepShape): string {
  const place = `${step.thread.padEnd(8)} ${codeText(step).padEnd(32)} ${String(step.pc).padStart(4)}`;
  return `${String(step.step).padStart(10)}  ${place}  ${step.opcode.padEnd(15)} ${effectsText(step)}`.trimEnd();
}

export function define(command: Command): void {
  withSteps(command).action((options: StepsOptions) => {
    const { replay, filter } = openSteps(options);
    printLines(items(replay.steps(filter)), options.json ? undefined : stepLine);
  });
}
