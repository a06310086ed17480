/* eslint-disable @typescript-eslint/no-require-imports -- VS Code loads an extension as CommonJS. */
const { existsSync } = require('node:fs');
const { delimiter, join, resolve } = require('node:path');
const vscode = require('vscode');

const IS_WINDOWS = process.platform === 'win32';

/** Without a launch.json, F5 gives an empty configuration. */
function resolveDebugConfiguration(folder, given) {
  // The adapter starts in VS Code's own folder, which means nothing to the user.
  const cwd = folder?.uri.fsPath;
  if (given.request) return { cwd, ...given };
  // Null makes VS Code offer a launch.json.
  if (vscode.window.activeTextEditor?.document.languageId !== 'java') return null;
  const thisFile = { type: 'jvmtrace', request: 'launch', name: 'Record this file', program: '${file}' };
  return { ...given, ...thisFile, cwd: cwd ?? '${fileDirname}' };
}

function find(name, folders) {
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** VS Code's PATH is often not the terminal's, and it says nothing when an adapter cannot be started. */
function createDebugAdapterDescriptor(_session, fromManifest) {
  const path = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const root = resolve(__dirname, '../..');
  const launcher = join(root, 'bin/trace.js');
  // A version manager keeps its Node.js in npm's prefix, and the package's native code was built for that one.
  const node = IS_WINDOWS
    ? find('node.exe', [resolve(root, '../..'), ...path])
    : find('node', [resolve(root, '../../../bin'), ...path]);
  if (node && existsSync(launcher)) return new vscode.DebugAdapterExecutable(node, [launcher, 'dap']);
  if (node && find(IS_WINDOWS ? 'trace.cmd' : 'trace', path)) return fromManifest;
  throw new Error(
    `jvmtrace cannot start: "${node ? 'trace' : 'node'}" is not on VS Code's PATH. ` +
      'Start VS Code from a terminal in which "trace --version" works.',
  );
}

exports.activate = ({ subscriptions }) => {
  subscriptions.push(
    vscode.debug.registerDebugConfigurationProvider('jvmtrace', { resolveDebugConfiguration }),
    vscode.debug.registerDebugAdapterDescriptorFactory('jvmtrace', { createDebugAdapterDescriptor }),
  );
};
