import type { Command } from 'commander';
import { classInputs } from '../../analysis/classes/inputs.js';
import { inFile } from '../../analysis/classes/library.js';
import { describeClass } from '../../classfile/disassemble.js';
import { listClass } from '../../classfile/listing.js';
import { readClass } from '../../classfile/reader.js';
import { UserError } from '../../support/errors.js';
import { type LibraryOptions, openLibrary, withLibrary } from '../library-options.js';
import { print, printJson, printLines } from '../output.js';

interface DisasmOptions extends LibraryOptions {
  readonly method?: string;
  readonly verbose?: boolean;
}

function disassemble(targets: string[], options: DisasmOptions): void {
  const { method, json, verbose = false } = options;
  const library = openLibrary(options);
  let shown = 0;
  for (const { path, read } of targets.flatMap((target) => classInputs(target, library))) {
    let listing = inFile(path, () => describeClass(readClass(read())));
    if (method !== undefined) {
      const methods = listing.methods.filter(({ name, descriptor }) => method === name || method === name + descriptor);
      if (methods.length === 0) continue;
      listing = { ...listing, methods, fields: [], bootstrapMethods: [] };
    }
    if (shown++ > 0 && !json) print();
    if (json) printJson(listing);
    else printLines(listClass(listing, verbose), String);
  }
  if (shown === 0)
    throw new UserError(`There is no method ${method} in ${targets.join(', ')}. Leave out --method to see them all.`);
}

export function define(command: Command): void {
  withLibrary(command)
    .argument('<classes...>', 'class files, specs, jars, folders or class names')
    .option('-m, --method <name>', 'only the methods of this name, which a descriptor may follow')
    .option('-v, --verbose', 'add the constant pool, stack maps and the scopes of variables')
    .action(disassemble);
}
