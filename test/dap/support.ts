import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { onTestFinished } from 'vitest';
import { LAUNCHER } from '../support/cli.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { JDK } from '../support/java.js';

export const PROGRAMS = 'test/dap/programs';

export const program = (name: string): string => readFileSync(join(ROOT, PROGRAMS, `${name}.java`), 'utf8');

export const DEBUGGER = JSON.parse(readFileSync(join(ROOT, 'editors/vscode/package.json'), 'utf8')).contributes
  .debuggers[0] as { args: string[]; configurationAttributes: { launch: { properties: object } } };

export type Stopped = Dap.StoppedEvent['body'] & { frame: Dap.StackFrame; line: number };

/** Drives `trace dap`, started as the extension's manifest says. It lasts for one test. */
export class Editor extends DebugClient {
  readonly outputs: Dap.OutputEvent['body'][] = [];
  readonly adapter = spawn(process.execPath, [LAUNCHER, ...DEBUGGER.args], {
    cwd: tempFolder(),
    env: { ...process.env, JAVA_HOME: JDK.home },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  readonly ended = once(this.adapter, 'exit');
  stopped!: Stopped;

  constructor() {
    super('', '', 'jvmtrace');
    this.defaultTimeout = 100_000;
    this.connect(this.adapter.stdout, this.adapter.stdin);
    this.on('output', ({ body }: Dap.OutputEvent) => this.outputs.push(body));
    onTestFinished(async () => {
      this.adapter.stdin.end();
      await this.ended;
    });
  }

  async open(configuration: object, traits: object = {}): Promise<this> {
    await this.initializeRequest({ adapterID: 'jvmtrace', ...traits });
    await Promise.all([once(this, 'initialized'), this.launchRequest(configuration)]);
    return this;
  }

  /** Sends a request for the stopped thread, and waits for the next stop. */
  async go(command: string, args: object = {}): Promise<Stopped> {
    const stop = once(this, 'stopped');
    await this.send(command, { threadId: this.stopped?.threadId, ...args });
    const [{ body }] = (await stop) as Dap.StoppedEvent[];
    const [frame] = (await this.stackTraceRequest({ threadId: body.threadId!, levels: 1 })).body.stackFrames;
    return (this.stopped = { ...body, frame, line: frame.line });
  }

  async breakAt(source: Dap.Source, ...breakpoints: Dap.SourceBreakpoint[]): Promise<Dap.Breakpoint[]> {
    return (await this.setBreakpointsRequest({ source, breakpoints })).body.breakpoints;
  }

  async value(expression: string): Promise<string> {
    return (await this.evaluateRequest({ expression, frameId: this.stopped.frame.id, context: 'repl' })).body.result;
  }

  async scope(name: string): Promise<Dap.Scope> {
    const { scopes } = (await this.scopesRequest({ frameId: this.stopped.frame.id })).body;
    return scopes.find((scope) => scope.name === name)!;
  }

  async children({ variablesReference }: { variablesReference: number }, page: object = {}): Promise<Dap.Variable[]> {
    return (await this.variablesRequest({ variablesReference, ...page })).body.variables;
  }

  async shown(parent: { variablesReference: number }, page: object = {}): Promise<string[]> {
    return (await this.children(parent, page)).map(({ name, value }) => `${name}=${value}`);
  }

  printed(category: string): string {
    return this.outputs.flatMap((each) => (each.category === category ? each.output : [])).join('');
  }
}
