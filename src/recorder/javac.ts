// Runs a source file as `java Foo.java` does, but compiled with debug information.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, delimiter, dirname, join, posix, relative, resolve, sep } from 'node:path';
import { sourceFile } from '../classfile/attributes.js';
import type { ClassFile } from '../classfile/class-file.js';
import { readClass } from '../classfile/reader.js';
import { findJdk, jdkTool, type Jdk } from '../classpath/jdk.js';
import { messageOf, UserError } from '../support/errors.js';
import { isFile } from '../support/files.js';
import { readText } from '../support/text.js';
import { scratchFolder, storeClasses } from './class-folder.js';
import { rootOf, type Program } from './main-class.js';
import type { RunOptions } from './run-options.js';
import { codeIn, packageFolderOf } from './sources.js';

const JAVAC_FLAGS = [
  ...['-J-XX:TieredStopAtLevel=1', '-J-XX:+UseSerialGC', '-J-Xshare:auto', '-J-Duser.language=en'],
  ...['-g', '-encoding', 'UTF-8', '-proc:none', '-Xprefer:source', '-nowarn'],
];

export function fromSourceFile(
  options: RunOptions,
  classPath: string[],
  sourcePath: string[],
  jdk: Jdk = findJdk(),
): Program {
  const path = options.main;
  const flags = [...languageFlags(options, jdk), '-cp', classPath.join(delimiter)];
  const text = readText(path);
  const folder = packageFolderOf(text);
  const roots = [rootOf(path, posix.join(folder, basename(path))) ?? dirname(path), ...sourcePath];
  const draft = mkdtempSync(join(scratchFolder(), 'javac-'));
  try {
    const { files, name } = compile(jdk, draft, path, posix.join(folder, basename(path)), roots, flags);
    const classes = [...files.values()].map(readClass).filter((file) => isTopLevelIn(name, file));
    const main = chooseMain(classes, codeIn(text), basename(name, '.java'));
    if (!main) throw new UserError(`${path} declares no class. Give it one with a main method.`);
    return {
      mainClass: main.name.replaceAll('/', '.'),
      classPath: [storeClasses(files), ...classPath],
      sourcePath: roots,
      sourceFiles: { [name]: resolve(path) },
    };
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function languageFlags({ enablePreview, source }: RunOptions, jdk: Jdk): string[] {
  if (enablePreview) return ['--enable-preview', '--release', String(source ?? jdk.feature)];
  return source === undefined ? [] : ['--release', String(source)];
}

/**
 * javac takes one encoding for all files and no byte-order mark, and wants a public class in a file of its name. So
 * where it objects to a file for such a reason, it is given a mended copy, ahead of the original on the source path.
 */
function compile(
  jdk: Jdk,
  draft: string,
  path: string,
  name: string,
  roots: string[],
  flags: string[],
): { files: Map<string, Uint8Array>; name: string } {
  const javac = jdkTool(jdk, 'javac');
  if (!isFile(javac)) throw new UserError(`${jdk.home} has no javac to compile ${path}. Name a full JDK with --jdk.`);
  const [copies, out] = [join(draft, 'sources'), join(draft, 'classes')];
  const originals = new Map<string, string>();
  const copy = (original: string, as: string): void => {
    mkdirSync(dirname(join(copies, as)), { recursive: true });
    writeFileSync(join(copies, as), readText(original));
    originals.set(join(copies, as), original);
  };
  mkdirSync(out);
  copy(path, name);
  for (;;) {
    const paths = ['-d', out, '-sourcepath', [copies, ...roots].join(delimiter)];
    const run = spawnSync(javac, [...JAVAC_FLAGS, ...flags, ...paths, join(copies, name)], {
      encoding: 'utf8',
      env: utf8Locale(),
    });
    if (run.error) throw new UserError(`Cannot run ${javac}: ${messageOf(run.error)}.`);
    const errors = Array.from(run.stderr.matchAll(/^(.+\.java):\d+: error: (.*)/gm), ([, file, error]) => ({
      file,
      error,
    }));
    if (run.status === 0 && errors.length === 0) break;
    const copied = originals.size;
    for (const { file, error } of errors) {
      const wanted = file === join(copies, name) && /should be declared in a file named (.+\.java)$/.exec(error)?.[1];
      const root = roots.find((candidate) => !relative(candidate, file).startsWith('..'));
      if (wanted) copy(path, (name = posix.join(posix.dirname(name), wanted)));
      else if (root && !originals.has(file) && /^(unmappable|illegal) character/.test(error))
        copy(file, relative(root, file));
    }
    if (originals.size > copied) continue;
    const report = [...originals].reduce((text, [from, to]) => text.replaceAll(from, () => to), run.stderr.trimEnd());
    throw new UserError(`${path} does not compile:\n${report}`);
  }
  const names = readdirSync(out, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.class'));
  return { files: new Map(names.map((file) => [file.replaceAll(sep, '/'), readFileSync(join(out, file))])), name };
}

/** In the C locale, javac cannot open a path that is not ASCII. */
function utf8Locale(): NodeJS.ProcessEnv {
  return process.platform === 'linux' ? { ...process.env, LC_ALL: 'C.UTF-8' } : process.env;
}

function isTopLevelIn(source: string, file: ClassFile): boolean {
  return posix.join(posix.dirname(file.name), sourceFile(file) ?? '') === source && !/.\$/.test(basename(file.name));
}

/** The first class with a `main`; else, as it may inherit one or be run with --method, the one named like the file. */
function chooseMain(classes: ClassFile[], code: string, fileName: string): ClassFile | undefined {
  const declared = Array.from(code.matchAll(/\b(?:class|interface|enum|record)\s+([^\s<({]+)/g), ([, name]) => name);
  const ordered = classes.toSorted((a, b) => declared.indexOf(basename(a.name)) - declared.indexOf(basename(b.name)));
  return (
    ordered.find(({ methods }) => methods.some(({ name }) => name === 'main')) ??
    ordered.find(({ name }) => basename(name) === fileName) ??
    ordered[0]
  );
}
