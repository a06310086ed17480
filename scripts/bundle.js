// The JavaScript of dist/. The library is ES modules. The command line, `trace run` alone, and each worker are one
// script each, which src/support/start.ts runs with cached bytecode.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const COMMON = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

/** Every run loads these, so they share its cached bytecode. */
const INLINED = ['commander', 'msgpackr'];

/** Makes an empty module of each import that `isUnused`. */
function without(filter, isUnused) {
  return {
    name: 'without',
    setup(bundler) {
      bundler.onResolve({ filter }, (found) =>
        isUnused(found) ? { path: found.path, namespace: 'empty' } : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents: '' }));
    },
  };
}

/** Commander loads node:child_process, which is slow to load, for a kind of subcommand that we do not have. */
const withoutChildProcess = without(/^node:child_process$/, ({ importer }) => importer.includes('commander'));

/** Start-up takes time in proportion to the script, also to the parts that never run. */
const withoutOtherCommands = without(
  /^\.\/commands\//,
  ({ importer, path }) => basename(importer) === 'commands.ts' && path !== './commands/run.js',
);

function licenceOf(name) {
  return `/*! ${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}*/`;
}

async function bundleScript(name, entry, purpose, plugins = []) {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { outputFiles } = await build({
    ...COMMON,
    entryPoints: [entry],
    format: 'cjs',
    external: [...Object.keys(dependencies).filter((name) => !INLINED.includes(name)), 'msgpackr-extract'],
    plugins: [withoutChildProcess, ...plugins],
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    // Names stay, for the stack trace of an internal error.
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
    banner: {
      js: `(function (require, file) { 'use strict'; const module = {}, bundleUrl = require('node:url').pathToFileURL(file).href;`,
    },
    footer: { js: `})\n${INLINED.map(licenceOf).join('\n')}` },
    write: false,
  });
  // It is read as Latin-1, which is quickest. esbuild escapes strings and names, but not regular expressions.
  const script = outputFiles[0].text.replace(
    /[^\0-\x7f]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  writeFileSync(`dist/${name}.script`, script);
  const hash = createHash('sha256').update(script).digest('hex');
  const contents = `import { start } from './src/support/start.ts';
    start(__dirname + '/${name}.script', ['${hash}', ${purpose}], require);`;
  await build({ ...COMMON, stdin: { contents, resolveDir: '.' }, format: 'cjs', outfile: `dist/${name}.cjs` });
}

/** What `trace view` serves. */
function bundlePage() {
  return build({
    ...COMMON,
    entryPoints: ['main.tsx', 'main.css', 'index.html', 'icon.svg'].map((name) => `src/web/page/${name}`),
    outdir: 'dist/page',
    platform: 'browser',
    format: 'esm',
    target: 'es2023',
    loader: { '.html': 'copy', '.svg': 'copy' },
    minify: true,
    footer: { js: licenceOf('preact') },
  });
}

export async function bundle() {
  for (const name of readdirSync('dist')) if (/\.(c?js|script)$/.test(name)) rmSync(join('dist', name));
  const workers = readdirSync('src', { recursive: true }).filter((path) => path.endsWith('-worker.ts'));
  await Promise.all([
    bundleScript('cli', 'src/cli/main.ts', 'process.argv[2]'),
    bundleScript('run', 'src/cli/main.ts', 'null', [withoutOtherCommands]),
    bundlePage(),
    ...workers.map((path) => bundleScript(basename(path, '.ts'), join('src', path), 'null')),
    build({
      ...COMMON,
      entryPoints: ['src/index.ts'],
      outdir: 'dist',
      splitting: true,
      format: 'esm',
      packages: 'external',
    }),
  ]);
}
