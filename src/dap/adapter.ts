// One client's connection. Requests take turns, since the replay is anywhere while one of them searches.
import { resolve } from 'node:path';
import { DebugSession, Event, Response } from '@vscode/debugadapter';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { messageOf, UserError } from '../support/errors.js';
import { plural } from '../support/text.js';
import { Breakpoints } from './breakpoints.js';
import { CAPABILITIES } from './capabilities.js';
import { Client } from './client.js';
import { Debuggee, type Motion } from './debuggee.js';
import { type Context, type Handler, handler, HANDLERS } from './handlers.js';
import { type Configuration, configurationOf, record } from './launch.js';

/** These do not read the replay, and do not wait for their turn. */
const URGENT = ['pause', 'cancel', 'disconnect'];
/** The requests that `pause` interrupts before they have their turn. */
const RUNNING = ['configurationDone', 'continue', 'reverseContinue', 'next', 'stepIn', 'stepOut', 'stepBack'];
/** After these a client may think that the program still stands, and take the next stop for another thread's. */
const JUMPING = ['evaluate', 'goto', 'restartFrame'];
const RECORDING_PROGRESS = 'recording';
/** The editor shows the failure of the others where it would have shown the answer. */
const ANNOUNCED_FAILURES = ['launch', 'attach'];

export class Adapter extends DebugSession {
  private readonly client = new Client((event, body) => this.sendEvent(new Event(event, body)));
  private readonly breakpoints = new Breakpoints(this.client);
  private debuggee?: Debuggee;
  private configuration?: Configuration;
  private isConfigured = false;
  private turn = Promise.resolve();
  /** By `seq`. A request that starts a motion lasts until that ends. */
  private readonly pending = new Map<number, { command: string; stop: AbortController }>();
  private recording?: AbortController;
  private moving?: AbortController;

  private readonly handlers = new Map<string, Handler>(
    Object.entries({
      ...HANDLERS,
      initialize: handler<Dap.InitializeRequestArguments>({}, (args) => this.initialize(args)),
      launch: handler<object>({}, (args, context) => this.launch(args, context)),
      attach: handler<object>({ trace: 'string' }, (args, context) => this.launch(args, context)),
      restart: handler<Dap.RestartArguments>({ arguments: 'object?' }, (args, context) => this.restart(args, context)),
      configurationDone: handler({}, (_args, context) => this.finishConfiguration(context)),
      threads: () => ({ threads: this.debuggee?.threads ?? [] }),
      pause: () => this.pause(),
      cancel: handler<Dap.CancelArguments>({}, (args) => this.cancel(args)),
      disconnect: () => this.shutdown(),
    }),
  );

  /** @param launcher The script of the `trace` command. */
  constructor(private readonly launcher: string) {
    super();
  }

  override shutdown(): void {
    for (const { stop } of this.pending.values()) stop.abort();
    void this.turn.then(() => super.shutdown());
  }

  protected override dispatchRequest(request: Dap.Request): void {
    const { command, seq } = request;
    const stop = new AbortController();
    // A client needs a thread before it can ask for a pause.
    const isUrgent = URGENT.includes(command) || (command === 'threads' && this.moving);
    if (isUrgent) return void this.answer(request, stop);
    this.pending.set(seq, { command, stop });
    this.turn = this.turn.then(() => this.answer(request, stop)).finally(() => this.pending.delete(seq));
  }

  private async answer(request: Dap.Request, stop: AbortController): Promise<void> {
    const response: Dap.Response = new Response(request);
    let motion: Motion | undefined;
    try {
      const handle = this.handlers.get(request.command);
      if (!handle) throw new UserError(`"${request.command}" is not supported. A trace can be read, but not changed.`);
      if (!RUNNING.includes(request.command)) stop.signal.throwIfAborted();
      response.body = await handle(
        request.arguments,
        this.context(stop.signal, (next) => (motion = next)),
      );
    } catch (error) {
      const format = stop.signal.aborted && !(error instanceof UserError) ? 'cancelled' : failureText(error);
      const showUser = ANNOUNCED_FAILURES.includes(request.command);
      // A dialog spoils the layout of a compiler's complaints, and is gone when the user starts to mend them.
      if (showUser && format.includes('\n')) this.client.emit('output', { category: 'stderr', output: `${format}\n` });
      return this.sendErrorResponse(response, { id: 1, format, showUser });
    }
    if (motion && JUMPING.includes(request.command)) this.debuggee?.announceRunning();
    this.sendResponse(response);
    if (!motion) return;
    this.moving = stop;
    await this.debuggee?.move(motion, stop.signal).catch((error: unknown) => this.client.say(failureText(error)));
    this.moving = undefined;
  }

  private context(signal: AbortSignal, move: Context['move']): Context {
    const { breakpoints, debuggee } = this;
    return {
      breakpoints,
      signal,
      move,
      get debuggee() {
        if (!debuggee) throw new UserError('No trace is open. Send "launch" first.');
        return debuggee;
      },
    };
  }

  private initialize(traits: Dap.InitializeRequestArguments): Dap.Capabilities {
    if (traits.pathFormat === 'uri') throw new UserError('Sources are named by paths. Set "pathFormat" to "path".');
    this.client.traits = traits;
    return CAPABILITIES;
  }

  private async launch(args: object, { signal, move }: Context): Promise<void> {
    if (this.debuggee) throw new UserError('A trace is open already. Send "restart" to open another.');
    const debuggee = await this.open(configurationOf(args), signal);
    // Breakpoints can be verified only now that the run's classes are known.
    this.client.emit('initialized');
    if (this.isConfigured || debuggee.configuration.noDebug) move(debuggee.start());
  }

  private finishConfiguration({ move }: Context): void {
    const { debuggee, isConfigured } = this;
    this.isConfigured = true;
    if (debuggee && !isConfigured && !debuggee.configuration.noDebug) move(debuggee.start());
  }

  private async restart(args: Dap.RestartArguments, { signal, move }: Context): Promise<void> {
    const { configuration, client } = this;
    if (!configuration) throw new UserError('There is nothing to restart. Send "launch" first.');
    this.debuggee?.announceRunning();
    try {
      move((await this.open(args.arguments ? configurationOf(args.arguments) : configuration, signal)).start());
    } catch (error) {
      // The old trace is gone. An error response would leave VS Code with a session that it cannot stop.
      client.emit('output', { category: 'stderr', output: `${failureText(error)}\n` });
      client.emit('output', { category: 'important', output: 'The restart failed. The debug console says why.\n' });
      client.emit('terminated');
    }
  }

  private async open(configuration: Configuration, signal: AbortSignal): Promise<Debuggee> {
    const { breakpoints, client } = this;
    this.configuration = configuration;
    this.debuggee?.replay.close();
    this.debuggee = undefined;
    await breakpoints.moveTo(undefined, signal);
    const { cwd, trace } = configuration;
    const path = trace ? resolve(cwd, trace) : await this.record(configuration, signal);
    const debuggee = (this.debuggee = new Debuggee(path, configuration, client, (events) =>
      breakpoints.explain(events),
    ));
    client.say(`${trace ? 'Opened' : 'Recorded'} ${path}: ${plural(debuggee.replay.trace.steps, 'step')}.`);
    await breakpoints.moveTo(debuggee, signal);
    return debuggee;
  }

  private async record(configuration: Configuration, signal: AbortSignal): Promise<string> {
    const { client } = this;
    const progress = (event: string, body?: object): unknown =>
      client.traits.supportsProgressReporting && client.emit(event, { progressId: RECORDING_PROGRESS, ...body });
    const recording = (this.recording = new AbortController());
    signal.addEventListener('abort', () => recording.abort());
    progress('progressStart', {
      title: 'Recording',
      message: 'Cancel to debug what has run so far',
      cancellable: true,
    });
    try {
      return await record(this.launcher, configuration, recording.signal);
    } finally {
      progress('progressEnd');
    }
  }

  private pause(): void {
    this.recording?.abort();
    this.moving?.abort();
    for (const { command, stop } of this.pending.values()) if (RUNNING.includes(command)) stop.abort();
  }

  private cancel({ requestId, progressId }: Dap.CancelArguments): void {
    if (progressId === RECORDING_PROGRESS) this.recording?.abort();
    if (requestId !== undefined) this.pending.get(requestId)?.stop.abort();
  }
}

function failureText(error: unknown): string {
  return error instanceof UserError ? error.message : `Internal error; please report it. ${messageOf(error)}`;
}
