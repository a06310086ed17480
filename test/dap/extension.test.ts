// The VS Code extension's code, with a stand-in for the part of the `vscode` module that it uses.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { LAUNCHER } from '../support/cli.js';
import { ROOT, tempFolder } from '../support/folders.js';

const FOLDER = join(ROOT, 'editors/vscode');
const MANIFEST = JSON.parse(readFileSync(join(FOLDER, 'package.json'), 'utf8')) as { main: string };

interface Registered {
  resolveDebugConfiguration(folder: object | undefined, given: object): object | null;
  createDebugAdapterDescriptor(session: object, fromManifest: string): unknown;
}

function activate({ folder = FOLDER, PATH = '', languageId = 'java' }): Registered {
  const registered = {};
  const register = (type: string, provider: object) => type === 'jvmtrace' && Object.assign(registered, provider);
  const vscode = {
    window: { activeTextEditor: { document: { languageId } } },
    debug: { registerDebugConfigurationProvider: register, registerDebugAdapterDescriptorFactory: register },
    DebugAdapterExecutable: function (command: string, args: string[]) {
      return [command, ...args];
    },
  };
  const exports = {} as { activate(context: object): void };
  runInNewContext(readFileSync(join(FOLDER, MANIFEST.main), 'utf8'), {
    exports,
    __dirname: folder,
    process: { platform: 'linux', env: { PATH } },
    require: (name: string): unknown => (name === 'vscode' ? vscode : createRequire(import.meta.url)(name)),
  });
  exports.activate({ subscriptions: [] });
  return registered as Registered;
}

it('records the open Java file when there is no launch.json, in the folder of the workspace', () => {
  const workspace = { uri: { fsPath: '/shop' } };
  const { resolveDebugConfiguration: resolved } = activate({});
  const thisFile = { type: 'jvmtrace', request: 'launch', program: '${file}' };
  expect(resolved(workspace, { noDebug: true })).toMatchObject({ ...thisFile, cwd: '/shop', noDebug: true });
  expect(resolved(undefined, {})).toMatchObject({ ...thisFile, cwd: '${fileDirname}' });
  const opening = { request: 'launch', trace: 'a.trace' };
  expect(resolved(workspace, opening)).toEqual({ ...opening, cwd: '/shop' });
  expect(resolved(workspace, { ...opening, cwd: '/till' })).toEqual({ ...opening, cwd: '/till' });
  expect(activate({ languageId: 'json' }).resolveDebugConfiguration(workspace, {})).toBeNull();
});

it('starts the adapter without "trace" on PATH, or says what is missing', () => {
  const started = (setting: object) => activate(setting).createDebugAdapterDescriptor({}, 'trace dap');
  const PATH = tempFolder({ node: '' });
  const checkout = join(tempFolder({ 'a/b/c/bin/trace.js': '' }), 'a/b/c');
  const folder = join(checkout, 'editors/vscode');
  expect(started({ folder, PATH })).toEqual([join(PATH, 'node'), join(checkout, 'bin/trace.js'), 'dap']);
  expect(() => started({ folder })).toThrow(/"node" is not on VS Code's PATH/);
  expect(started({ PATH: dirname(process.execPath) })).toContain(LAUNCHER);

  const installed = 'lib/node_modules/jvmtrace';
  const prefix = tempFolder({ 'bin/node': '', [`${installed}/bin/trace.js`]: '' });
  expect(started({ folder: join(prefix, installed, 'editors/vscode'), PATH })).toContain(join(prefix, 'bin/node'));

  const copy = join(tempFolder(), 'extensions/jvmtrace');
  expect(started({ folder: copy, PATH: tempFolder({ node: '', trace: '' }) })).toBe('trace dap');
  expect(() => started({ folder: copy, PATH })).toThrow(/"trace" is not on VS Code's PATH/);
});
