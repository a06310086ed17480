import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { Jdk } from '../../src/classpath/jdk.js';
import { PacketKind, PacketReader } from '../../src/jdwp/wire/packets.js';
import { type CommandSet, PROTOCOL } from '../../src/jdwp/wire/protocol.js';
import { compile, JDK, JDKS } from '../support/java.js';
import { hotSpot, LOOPBACK, serve, Tool } from './support.js';

const CLIENTS = 'test/jdwp/clients';

async function linesFrom(jdk: Jdk, sources: string, ...args: (string | number)[]): Promise<string[]> {
  const client = new Tool(jdk, 'java', ['-cp', compile(sources), ...args.map(String)]);
  const ending = await client.ended;
  expect(ending, client.output).toEqual([0, null]);
  const withoutIds = client.output.replace(/id=\d+/g, 'id').replace(/\$\$Lambda[$\d]*\/0x[\da-f]+/g, '$$$$Lambda');
  return withoutIds.trimEnd().split('\n');
}

/** Passes one client on to a port, and crosses off the commands that it sends. */
async function tap(port: number): Promise<{ port: number; unused: () => string[] }> {
  const reader = new PacketReader();
  const proxy = createServer({ noDelay: true }, (socket) => {
    const server = connect({ port, host: LOOPBACK, noDelay: true });
    socket.on('data', (chunk: Buffer) => reader.push(chunk));
    socket.pipe(server).pipe(socket);
  });
  onTestFinished(() => void proxy.close());
  await once(proxy.listen(0, LOOPBACK), 'listening');
  const unused = (): string[] => {
    const sent = new Set<string>();
    reader.takeHandshake();
    for (let packet; (packet = reader.takePacket())?.kind === PacketKind.command;) {
      sent.add(`${packet.set} ${packet.command}`);
    }
    return Object.entries<CommandSet>(PROTOCOL).flatMap(([setName, set]) =>
      Object.entries(set.commands).flatMap(([name, { number }]) =>
        sent.has(`${set.number} ${number}`) ? [] : `${setName}.${name}`,
      ),
    );
  };
  return { port: (proxy.address() as AddressInfo).port, unused };
}

/** Sent by Traveller or in server.test.ts. JDI sends most only to very old JVMs, or when short of memory. */
const SENT_ELSEWHERE = [
  ...['AllClasses', 'Dispose', 'Exit', 'DisposeObjects', 'HoldEvents', 'ReleaseEvents'].map(
    (name) => `VirtualMachine.${name}`,
  ),
  ...['ReferenceType.Signature', 'ReferenceType.Fields', 'ReferenceType.Methods', 'ReferenceType.NestedTypes'],
  ...['Method.VariableTable', 'ThreadReference.IsVirtual', 'StackFrame.PopFrames'],
];

describe.each(JDKS)('JDI $feature', (jdk) => {
  it('single-steps as on HotSpot', async () => {
    const steps = (port: number): Promise<string[]> =>
      linesFrom(jdk, 'test/support/StepOracle.java', 'StepOracle', 'attach', port, 'Steps');
    const expected = await steps(await hotSpot('Steps', jdk));
    expect(await steps((await serve('Steps', jdk)).port)).toEqual(expected);
    expect(expected.length).toBeGreaterThan(200);
  });

  it('gets the answers and events that HotSpot gives', async () => {
    const expected = await linesFrom(jdk, CLIENTS, 'Survey', await hotSpot('Shop', jdk));
    const { port, unused } = await tap((await serve('Shop', jdk)).port);
    expect(await linesFrom(jdk, CLIENTS, 'Survey', port)).toEqual(expected);
    expect(expected).toContain('toString: "[tea@35, jam@13, gift@7]"');
    expect(unused().filter((name) => !SENT_ELSEWHERE.includes(name))).toEqual([]);
  });
});

it('goes backward, and leaves the recording as it is', async () => {
  expect(await linesFrom(JDK, CLIENTS, 'Traveller', (await serve('Shop')).port)).toEqual([
    'step from the launch: StepEvent main <clinit>:0',
    'call: <void value> 135 35',
    'set: UnsupportedOperationException',
    expect.stringMatching(/^outside: java.lang.UnsupportedOperationException "The call needs the outside world/),
    expect.stringMatching(/^sideways: .* is "forward" or "backward"/),
    'turn: "backward"',
    'passed: ThreadDeathEvent clerk',
    'last write: [ModificationWatchpointEvent main raise:7, 30, 35]',
    'not made yet: [true, true, false]',
    'back out: StepEvent main main:59',
    'back over: Shop:94',
    'back out of main: Shop:94',
    'last price: BreakpointEvent main price:0 1',
    'popped: Shop:92 0',
    'pop main: InvalidStackFrameException',
    'before its class: [1, true]',
    'passed: ThreadStartEvent clerk',
    'again: BreakpointEvent main inspect:0 35 true',
  ]);
});
