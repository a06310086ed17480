import type { Command } from 'commander';
import { findReferences, type FoundReference } from '../../analysis/classes/references.js';
import { type LibraryOptions, openLibrary, withLibrary } from '../library-options.js';
import { print, printLines, printNote, report } from '../output.js';

function placeOf({ class: className, member, descriptor, pc, line }: FoundReference): string {
  const within = member === null ? '' : `.${member}${descriptor?.startsWith('(') ? descriptor : ''}`;
  return `${className}${within}${pc === null ? '' : ` pc ${pc}`}${line === null ? '' : `, line ${line}`}`;
}

async function list(target: string, options: LibraryOptions): Promise<void> {
  const library = openLibrary(options);
  const references = findReferences(library, target);
  for (const problem of library.classPath.problems) printNote(`trace: warning: ${problem}`);
  await report(options, references, () => {
    printLines(references, (reference) => `${placeOf(reference)}: ${reference.kind} ${reference.target}`);
    if (references.length === 0) print(`Nothing on the class path uses ${target}.`);
  });
}

export function define(command: Command): void {
  withLibrary(command).argument('<target>', 'a.b.Class, a.b.Class.member or a.b.Class.method(I)V').action(list);
}
