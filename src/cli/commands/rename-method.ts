import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { renameMethod } from '../../analysis/classes/rename.js';
import { dotted } from '../../classfile/names.js';
import { UserError } from '../../support/errors.js';
import { isFolder, statOf, writeCreating } from '../../support/files.js';
import { formatCount } from '../../support/text.js';
import { type LibraryOptions, openLibrary, withLibrary } from '../library-options.js';
import { print, printLines, printNote, report } from '../output.js';

interface RenameOptions extends LibraryOptions {
  readonly directory: string;
}

/** A folder is never a multi-release jar, so these would only be stale copies. */
const VERSIONED = 'META-INF/versions/';

async function rename(target: string, newName: string, options: RenameOptions): Promise<void> {
  const { directory } = options;
  if (statOf(directory) && (!isFolder(directory) || readdirSync(directory).length > 0)) {
    throw new UserError(`${directory} is in use. Name a new or empty folder with -d.`);
  }
  const library = openLibrary(options);
  const { methods, classes, warnings } = renameMethod(library, target, newName);
  const { classPath } = library;
  // The working folder, as a default class path, holds much that is no resource.
  const names = classPath
    .fileNames()
    .filter((name) => !name.startsWith(VERSIONED) && (options.classPath !== undefined || name.endsWith('.class')));
  let files = 0;
  for (const name of names) {
    // `find` refuses a name that leads out of its folder.
    const original = name.endsWith('/') ? undefined : classPath.find(name)?.bytes;
    if (!original) continue;
    writeCreating(
      join(directory, name),
      (name.endsWith('.class') && classes.get(name.slice(0, -'.class'.length))) || original,
    );
    files++;
  }
  warnings.push(...classPath.problems);
  await report(
    options,
    { methods, newName, changed: [...classes.keys()].map(dotted), files, directory, warnings },
    () => {
      printLines(methods, (method) => `${method} -> ${newName}`);
      print(`Wrote ${formatCount(files)} files to ${directory}, ${formatCount(classes.size)} of them changed.`);
      for (const warning of warnings) printNote(`trace: warning: ${warning}`);
    },
  );
}

export function define(command: Command): void {
  withLibrary(command)
    .argument('<method>', 'a.b.Class.method, with its descriptor if it is overloaded')
    .argument('<new-name>')
    .requiredOption('-d, --directory <dir>', 'a new folder for the copy of the class path')
    .action(rename);
}
