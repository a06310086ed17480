import type { Command } from 'commander';
import { Checker, type CheckFailure } from '../../analysis/classes/check.js';
import { classInputs, impliedClassPath } from '../../analysis/classes/inputs.js';
import { isSpecPath } from '../../classfile/spec.js';
import { formatCount } from '../../support/text.js';
import { EXIT_FOUND } from '../exit-status.js';
import { type LibraryOptions, openLibrary, withLibrary } from '../library-options.js';
import { print, printLines, report } from '../output.js';

function explain(failure: CheckFailure): string {
  const { path, error, message, method, descriptor, pc, index, instruction, reason, expected, found } = failure;
  if (!error) return message;
  const details = {
    method: method && `${failure.class}.${method}${descriptor}`,
    pc,
    index,
    instruction,
    reason,
    expected,
    found,
  };
  const known = Object.entries(details).filter(([, value]) => value !== undefined);
  return [`${path}: ${error}: ${message}`, ...known.map(([name, value]) => `  ${name.padEnd(12)} ${value}`)].join('\n');
}

async function check(targets: string[], options: LibraryOptions): Promise<void> {
  const library = openLibrary(options, targets.flatMap(impliedClassPath));
  const inputs = targets.flatMap((target) => classInputs(target, library));
  // A lone spec that cannot be read is unusable input. Among many it is one more finding.
  if (inputs.length === 1 && isSpecPath(inputs[0].path)) inputs[0].read();
  const checker = new Checker(library);
  const failures = inputs.flatMap((input) => checker.check(input) ?? []);
  if (failures.length > 0) process.exitCode = EXIT_FOUND;
  await report(options, { ok: failures.length === 0, checked: inputs.length, failures }, () => {
    printLines(failures, explain);
    const checked = `Checked ${formatCount(inputs.length)} ${inputs.length === 1 ? 'class' : 'classes'}`;
    print(`${checked}: ${failures.length === 0 ? 'no faults' : `${formatCount(failures.length)} refused`}.`);
  });
}

export function define(command: Command): void {
  withLibrary(command).argument('<classes...>', 'class files, specs, jars, folders or class names').action(check);
}
