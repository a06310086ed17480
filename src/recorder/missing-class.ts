import { readdirSync, readFileSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import { readClass } from '../classfile/reader.js';
import type { ClassPath } from '../classpath/class-path.js';
import { isFile, isFolder } from '../support/files.js';
import { rootOf } from './main-class.js';

/** Enough for a project, and a short wait in a home folder. */
const MAX_FOLDERS = 2000;

/** Paths of the files called `name`, in any case, shallowest first. */
function search(roots: readonly string[], names: readonly string[]): string[] {
  const wanted = names.map((name) => name.toLowerCase());
  const folders = roots.filter(isFolder);
  const found: string[] = [];
  for (let next = 0; next < Math.min(folders.length, MAX_FOLDERS); next++) {
    try {
      for (const entry of readdirSync(folders[next], { withFileTypes: true })) {
        const path = join(folders[next], entry.name);
        if (wanted.includes(entry.name.toLowerCase())) found.push(path);
        else if (entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name)) folders.push(path);
      }
    } catch {
      // A folder that we may not read has no hint for us.
    }
  }
  return found;
}

function quoted(argument: string): string {
  return /^[\w./:@+-]+$/.test(argument) ? argument : `'${argument.replaceAll("'", "'\\''")}'`;
}

function commandFor(classPath: readonly string[], name: string): string {
  const path = classPath.join(delimiter);
  return `trace run ${path === '.' ? '' : `-cp ${quoted(path)} `}${quoted(name.replaceAll('/', '.'))}`;
}

function commandForFile(path: string, classPath: readonly string[]): string | undefined {
  if (path.endsWith('.java')) return `trace run ${quoted(path)}`;
  try {
    const { name } = readClass(readFileSync(path));
    const root = rootOf(path, `${name}.class`);
    if (root === undefined)
      return `javac -g -d . ${quoted(path.replace(/class$/, 'java'))} && ${commandFor(['.'], name)}`;
    const others = classPath.filter((entry) => ![resolve(root), resolve('.')].includes(resolve(entry)));
    return commandFor([root, ...others], name);
  } catch {
    return undefined;
  }
}

/** Says that a main class is not there, and gives the command that the user may have meant. */
export function explainMissing(typed: string, classPath: readonly string[], searched: ClassPath): string {
  if (/\.(jar|json)$/i.test(typed) && !isFile(typed)) return `There is no file ${typed}. Check its path.`;
  const simpleName = basename(typed.replace(/[.\\]/g, '/'));
  const files = search(['.', ...classPath], [`${simpleName}.class`, `${simpleName}.java`]);
  const commands = [
    ...files.filter((path) => path.endsWith('.class')).map((path) => commandForFile(path, classPath)),
    ...[...searched.entries()]
      .flatMap(({ jar }) => jar?.names() ?? [])
      .filter((name) => basename(name).toLowerCase() === `${simpleName.toLowerCase()}.class`)
      .map((name) => commandFor(classPath, name.slice(0, -'.class'.length))),
    ...files.filter((path) => path.endsWith('.java')).map((path) => commandForFile(path, classPath)),
  ];
  const command = commands.find(Boolean);
  const absent = classPath.filter((entry) => !isFile(entry) && !isFolder(entry || '.'));
  return [
    `Cannot find the class ${typed} on the class path "${classPath.join(delimiter)}".`,
    ...absent.slice(0, 3).map((entry) => `${entry} does not exist.`),
    ...searched.problems.slice(0, 3),
    command ? `Try: ${command}` : 'Name the folder or jar that has it with -cp.',
  ].join(' ');
}
