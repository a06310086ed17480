import { join } from 'node:path';
import type { Command } from 'commander';
import { dotted } from '../../classfile/names.js';
import { isSpecPath, loadSpec, type Spec } from '../../classfile/spec.js';
import { UserError } from '../../support/errors.js';
import { filesUnder, isFolder, writeCreating } from '../../support/files.js';
import { EXIT_UNUSABLE } from '../exit-status.js';
import { type JsonOptions, withJson } from '../options.js';
import { printLines, printNote, report } from '../output.js';

interface GenOptions extends JsonOptions {
  readonly directory: string;
}

interface Generated {
  spec: string;
  class: string;
  path: string;
  /** An earlier spec that gave the same class. */
  sameAs?: string;
}

function specsIn(argument: string): string[] {
  const paths = isFolder(argument) ? filesUnder(argument).filter(isSpecPath) : [argument];
  if (paths.length === 0) throw new UserError(`There are no specs (.json files) in ${argument}.`);
  return paths;
}

/** One bad spec does not stop the others. */
async function generate(inputs: string[], options: GenOptions): Promise<void> {
  const classes: Generated[] = [];
  const errors: { spec: string; message: string }[] = [];
  const sources = new Map<string, string>();
  for (const spec of new Set(inputs.flatMap(specsIn))) {
    let loaded: Spec;
    try {
      loaded = loadSpec(spec);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      errors.push({ spec, message: error.message });
      continue;
    }
    const { className, bytes, isNamed } = loaded;
    const path = join(options.directory, `${className}.class`);
    // Only Linux tells file names apart by their letter case.
    const key = process.platform === 'linux' ? className : className.toLowerCase();
    const sameAs = sources.get(key);
    if (sameAs === undefined) {
      writeCreating(path, bytes);
      sources.set(key, spec);
    } else if (isNamed) {
      errors.push({
        spec,
        message: `${spec}: the class ${dotted(className)} already comes from ${sameAs}. Change one "classname".`,
      });
      continue;
    }
    classes.push({ spec, class: dotted(className), path, sameAs });
  }
  await report(options, { classes, errors }, () =>
    printLines(
      classes,
      ({ spec, path, sameAs }) => `${spec} -> ${path}${sameAs ? ` (the same class as ${sameAs})` : ''}`,
    ),
  );
  for (const { message } of errors) printNote(`trace: ${message}`);
  if (errors.length > 0) process.exitCode = EXIT_UNUSABLE;
}

export function define(command: Command): void {
  withJson(command)
    .argument('<specs...>', 'JSON specs, or folders to search for them')
    .option('-d, --directory <dir>', "where the packages' folders go", '.')
    .action(generate);
}
