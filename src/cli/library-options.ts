import { type Command, Option } from 'commander';
import { Library } from '../analysis/classes/library.js';
import { ClassPath, splitClassPath } from '../classpath/class-path.js';
import { findJdk } from '../classpath/jdk.js';
import { JdkImage } from '../classpath/jimage.js';
import { UserError } from '../support/errors.js';
import { statOf } from '../support/files.js';
import { type JsonOptions, withJson } from './options.js';
import { printNote } from './output.js';

export interface LibraryOptions extends JsonOptions {
  readonly classPath?: string;
  readonly jdk?: string;
}

/** Adds `-cp`, `--jdk` and `--json`, for a command that takes classes but not the command line of `java`. */
export function withLibrary(command: Command): Command {
  // Commander declares only one-letter short flags, but matches any.
  const spelt = (short: string): Option =>
    Object.assign(new Option('--class-path <path>', 'folders, jars and dir/* (default: CLASSPATH, then .)'), {
      short,
      flags: `${short}, --class-path <path>`,
    });
  command.addOption(spelt('-cp'));
  const alias = Object.assign(new Option('--classpath <path>').hideHelp(), { short: '-classpath' });
  command.addOption(alias).on('option:classpath', (path: string) => command.setOptionValue('classPath', path));
  return withJson(command.option('--jdk <dir|none>', 'the JDK to use (default: JAVA_HOME, then java on PATH)'));
}

function openJdk(option: string | undefined): JdkImage | undefined {
  try {
    return option === 'none' ? undefined : JdkImage.open(findJdk(option).home);
  } catch (error) {
    if (option !== undefined || !(error instanceof UserError)) throw error;
    return undefined;
  }
}

/** `first` goes before the class path. Unless one was named, it does without a JDK if there is none. */
export function openLibrary({ classPath, jdk }: LibraryOptions, first: readonly string[] = []): Library {
  const paths = splitClassPath(classPath);
  for (const path of classPath === undefined ? [] : paths) {
    if (!statOf(path || '.')) printNote(`trace: warning: ${path} is on the class path, but does not exist.`);
  }
  return new Library(new ClassPath([...first, ...paths]), openJdk(jdk));
}
