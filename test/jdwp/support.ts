import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { type Jdk, jdkTool } from '../../src/classpath/jdk.js';
import { decode, encode } from '../../src/jdwp/wire/codec.js';
import { ErrorCode } from '../../src/jdwp/wire/constants.js';
import { COMPOSITE, type Composite } from '../../src/jdwp/wire/events.js';
import { encodePacket, HANDSHAKE, type Packet, PacketKind, PacketReader } from '../../src/jdwp/wire/packets.js';
import { type Command, PROTOCOL } from '../../src/jdwp/wire/protocol.js';
import { remembered } from '../../src/support/remembered.js';
import { recordTrace, type RunningTrace, startTrace } from '../support/cli.js';
import { compile, JDK } from '../support/java.js';

export const LOOPBACK = '127.0.0.1';
const LISTENING = /^Listening for transport dt_socket at address: (\d+)\n/m;
const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

export const programs = (): string => compile('test/jdwp/programs');

const traces = new Map<string, string>();

export function traceOf(main: string, jdk = JDK): string {
  return remembered(traces, `${main} ${jdk.home}`, () => recordTrace(['--jdk', jdk.home, '-cp', programs(), main]));
}

/** Runs a command that listens, until the test is over. */
export async function startServer(args: readonly string[]): Promise<RunningTrace & { port: number }> {
  const server = startTrace(args);
  onTestFinished(() => void server.child.kill());
  return { ...server, port: Number((await server.printed(LISTENING))[1]) };
}

export function serve(main: string, jdk = JDK): Promise<RunningTrace & { port: number }> {
  return startServer(['jdwp', '--port', '0', '-t', traceOf(main, jdk)]);
}

/** A tool of a JDK, which runs until the test is over at the latest. */
export class Tool {
  output = '';
  readonly child;
  readonly ended: Promise<unknown>;

  constructor(jdk: Jdk, name: 'java' | 'jdb', args: readonly string[]) {
    const quickStart = QUICK_START.map((flag) => (name === 'java' ? flag : `-J${flag}`));
    this.child = spawn(jdkTool(jdk, name), [...quickStart, ...args]);
    this.ended = once(this.child, 'close');
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => (this.output += text));
    }
    onTestFinished(() => void this.child.kill('SIGKILL'));
  }

  async printed(pattern: RegExp): Promise<RegExpExecArray> {
    for (let match; ;) {
      if ((match = pattern.exec(this.output))) return match;
      await once(this.child.stdout, 'data', { signal: AbortSignal.timeout(200_000) }).catch(() => {
        throw new Error(`Never printed ${pattern}:\n${this.output}`);
      });
    }
  }
}

export const IS_MOTION = /^(run|cont|next|step)/;

/** jdb on a suspended JVM. Each command is typed when the prompt shows that the one before is over. */
export class Jdb extends Tool {
  static async start(jdk: Jdk, args: readonly string[]): Promise<Jdb> {
    const jdb = new Jdb(jdk, 'jdb', args);
    await jdb.printed(/No frames on the current call stack[^]*main\[1\] $/);
    // Two threads each print a prompt at the start, in either order. This answer follows both.
    await jdb.answer('version', /jdb version[^]*main\[1\] $/);
    return jdb;
  }

  /** The prompt that follows `run` races with the next event's, so that is typed as `cont`. */
  ask(command: string): Promise<string> {
    const end = IS_MOTION.test(command) ? /"thread=[^]*main\[\d+\] $/ : /main\[\d+\] $/;
    return this.answer(command === 'run' ? 'cont' : command, end);
  }

  private async answer(command: string, end: RegExp): Promise<string> {
    this.output = '';
    this.child.stdin.write(`${command}\n`);
    await this.printed(end);
    return this.output;
  }
}

/** Starts a program suspended on HotSpot, and gives the port. */
export async function hotSpot(main: string, jdk = JDK, classPath = programs()): Promise<number> {
  const agent = `-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,address=${LOOPBACK}:0`;
  return Number((await new Tool(jdk, 'java', [agent, '-cp', classPath, main]).printed(LISTENING))[1]);
}

type Commands = { [S in keyof typeof PROTOCOL]: (typeof PROTOCOL)[S]['commands'] };
type RequestOf<C> = C extends Command<infer Request, unknown> ? Request : never;
type ReplyOf<C> = C extends Command<unknown, infer Reply> ? Reply : never;

/** A client that uses the declarations in the other direction, and can send what JDI would not. */
export class RawClient {
  private readonly reader = new PacketReader();
  private readonly received: Packet[] = [];
  private lastId = 0;
  readonly closed: Promise<unknown>;

  constructor(readonly socket: Socket) {
    socket.on('data', (chunk: Buffer) => this.reader.push(chunk)).on('error', () => undefined);
    this.closed = new Promise((resolve) => socket.on('close', resolve));
  }

  static attach(port: number): Promise<RawClient> {
    return new RawClient(connect(port, LOOPBACK)).greet();
  }

  async greet(): Promise<this> {
    this.socket.setNoDelay().write(HANDSHAKE);
    while (!this.reader.takeHandshake()) await once(this.socket, 'data');
    return this;
  }

  async send(set: number, command: number, data: Uint8Array): Promise<{ error: number; data: Uint8Array }> {
    const id = ++this.lastId;
    this.socket.write(encodePacket({ kind: PacketKind.command, id, set, command, data }));
    const reply = await this.take((packet) => packet.kind === PacketKind.reply && packet.id === id);
    return reply as Packet & { kind: PacketKind.reply };
  }

  /** Rejects with the name of the error code. */
  async ask<S extends keyof Commands, N extends keyof Commands[S]>(
    set: S,
    name: N,
    request: RequestOf<Commands[S][N]>,
  ): Promise<ReplyOf<Commands[S][N]>> {
    const command = (PROTOCOL[set].commands as Commands[S])[name] as Command<unknown, ReplyOf<Commands[S][N]>>;
    const { error, data } = await this.send(PROTOCOL[set].number, command.number, encode(command.request, request));
    if (error !== ErrorCode.none) throw new Error(ErrorCode[error]);
    return decode(command.reply, data);
  }

  async event(): Promise<Composite> {
    return decode(COMPOSITE.body, (await this.take(({ kind }) => kind === PacketKind.command)).data);
  }

  private async take(isWanted: (packet: Packet) => boolean): Promise<Packet> {
    for (;;) {
      for (let packet; (packet = this.reader.takePacket());) this.received.push(packet);
      const index = this.received.findIndex(isWanted);
      if (index >= 0) return this.received.splice(index, 1)[0];
      await once(this.socket, 'data');
    }
  }
}
