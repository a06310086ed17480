import type { Command } from 'commander';
import { codeText, valuesText, valueText, writeText } from '../../replay/shape-text.js';
import type { StepShape } from '../../replay/shapes.js';
import { items } from '../../replay/task.js';
import { printLines } from '../output.js';
import { openSteps, type StepsOptions, withSteps } from '../steps-options.js';

/** Fixed columns, because a log is printed as it is read. */
function stepLine(step: StepShape): string {
  const { popped, pushed, writes, thrown } = step;
  const effects = [
    ...(popped.length > 0 ? [`pop ${valuesText(popped)}`] : []),
    ...(pushed.length > 0 ? [`push ${valuesText(pushed)}`] : []),
    ...writes.map(writeText),
    ...(thrown ? [`throw ${valueText(thrown)}`] : []),
  ];
  const place = `${step.thread.padEnd(8)} ${codeText(step).padEnd(32)} ${String(step.pc).padStart(4)}`;
  return `${String(step.step).padStart(10)}  ${place}  ${step.opcode.padEnd(15)} ${effects.join('; ')}`.trimEnd();
}

export function define(command: Command): void {
  withSteps(command).action((options: StepsOptions) => {
    const { replay, filter } = openSteps(options);
    printLines(items(replay.steps(filter)), options.json ? undefined : stepLine);
  });
}
