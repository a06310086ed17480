import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseAgent } from '../../src/cli/jdwp-agent.js';
import { MAX_CLIENTS } from '../../src/jdwp/server.js';
import { Suspension } from '../../src/jdwp/suspension.js';
import { encode, int } from '../../src/jdwp/wire/codec.js';
import { ErrorCode, EventKind, ModifierKind, SuspendPolicy, WireThreadStatus } from '../../src/jdwp/wire/constants.js';
import { encodePacket, FramingError, HANDSHAKE, MAX_PACKET_SIZE } from '../../src/jdwp/wire/packets.js';
import { PacketKind, PacketReader } from '../../src/jdwp/wire/packets.js';
import { type Command, PROTOCOL } from '../../src/jdwp/wire/protocol.js';
import { startTrace, trace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { Random } from '../support/random.js';
import { LOOPBACK, programs, RawClient, serve, startServer, traceOf } from './support.js';

/** Runs to the first instruction of a method of a main class. */
async function stopIn(client: RawClient, main: string, name: string) {
  await client.event();
  const classMatch = { kind: ModifierKind.classMatch, pattern: main } as const;
  const policy = SuspendPolicy.all;
  await client.ask('EventRequest', 'Set', { kind: EventKind.classPrepare, policy, modifiers: [classMatch] });
  await client.ask('VirtualMachine', 'Resume', {});
  const [prepared] = (await client.event()).events;
  if (prepared.kind !== EventKind.classPrepare) throw new Error(`Got ${EventKind[prepared.kind]}`);
  const { thread, type, typeTag } = prepared;
  const [method] = (await client.ask('ReferenceType', 'Methods', { type })).filter((each) => each.name === name);
  const location = { typeTag, type, method: method.id, index: 0 };
  const modifiers = [{ kind: ModifierKind.locationOnly, location } as const];
  await client.ask('EventRequest', 'Set', { kind: EventKind.breakpoint, policy, modifiers });
  await client.ask('VirtualMachine', 'Resume', {});
  expect((await client.event()).events).toMatchObject([{ kind: EventKind.breakpoint, location }]);
  const [{ frame }] = await client.ask('ThreadReference', 'Frames', { thread, start: 0, length: 1 });
  return { thread, type, method: method.id, location, frame };
}

async function reverse(client: RawClient, thread: number): Promise<void> {
  const [{ type }] = await client.ask('VirtualMachine', 'ClassesBySignature', { signature: 'Ljava/lang/System;' });
  const [{ id }] = (await client.ask('ReferenceType', 'Methods', { type })).filter(
    ({ name }) => name === 'setProperty',
  );
  const args = [];
  for (const text of ['trace.direction', 'backward']) {
    args.push({ tag: 's', value: await client.ask('VirtualMachine', 'CreateString', { text }) });
  }
  await client.ask('ClassType', 'InvokeMethod', { type, thread, method: id, args, options: 0 });
}

describe('the server', () => {
  it('answers the commands that JDI leaves out, and refuses what a recording cannot do', async () => {
    const client = await RawClient.attach((await serve('Shop')).port);
    const { thread, type, method, frame } = await stopIn(client, 'Shop', 'inspect');
    expect(await client.ask('ReferenceType', 'Signature', { type })).toEqual({ signature: 'LShop;' });
    expect(await client.ask('ReferenceType', 'Fields', { type })).toMatchObject([{ name: 'sales' }, { name: 'TILL' }]);
    const nested = (await client.ask('ReferenceType', 'NestedTypes', { type })).map((each) => each.type);
    const classes = (await client.ask('VirtualMachine', 'AllClasses', {})).filter((each) => nested.includes(each.type));
    expect(classes.map(({ signature }) => signature).sort()).toEqual([
      'LShop$Gift;',
      'LShop$Item;',
      'LShop$Ledger;',
      'LShop$Priced;',
    ]);
    const { argumentSlots, variables } = await client.ask('Method', 'VariableTable', { type, method });
    expect([argumentSlots, variables[2]]).toMatchObject([4, { name: 'counts', signature: '[I', slot: 2 }]);
    expect(await client.ask('ThreadReference', 'IsVirtual', { thread })).toBe(false);

    const local = (slot: number, tag: string) =>
      client.ask('StackFrame', 'GetValues', { thread, frame, slots: [{ slot, tag }] });
    await expect(local(4, 'Z')).rejects.toThrow('invalidSlot');
    await expect(local(2, 'I')).rejects.toThrow('typeMismatch');
    const object = Number((await local(2, '['))[0].value);
    const values = new Uint8Array(4);
    await expect(client.ask('ArrayReference', 'SetValues', { object, start: 0, values })).rejects.toThrow(
      'notImplemented',
    );
    await expect(client.ask('StringReference', 'Value', { object })).rejects.toThrow('invalidString');
    await client.ask('VirtualMachine', 'DisposeObjects', { disposed: [{ object, count: 1 }] });
    await expect(client.ask('ArrayReference', 'Length', { object })).rejects.toThrow('invalidObject');
    const redefineClasses = await client.send(PROTOCOL.VirtualMachine.number, 18, encode(int, 0));
    expect(redefineClasses.error).toBe(ErrorCode.notImplemented);

    await client.ask('VirtualMachine', 'HoldEvents', {});
    await client.ask('VirtualMachine', 'Resume', {});
    await client.ask('VirtualMachine', 'Suspend', {});
    expect(await local(2, '[')).toEqual([{ tag: '[', value: object }]);
    await client.ask('StackFrame', 'PopFrames', { thread, frame });
    await expect(local(2, '[')).rejects.toThrow('invalidFrameId');
    await client.ask('VirtualMachine', 'ReleaseEvents', {});
    await client.ask('VirtualMachine', 'Resume', {});
    expect((await client.event()).events).toMatchObject([{ kind: EventKind.breakpoint }]);
    await client.ask('VirtualMachine', 'Exit', { status: 0 });
    await client.closed;
  });

  it('can be suspended in a search, and waits at the start and in a deadlock', async () => {
    const { port, child } = await serve('Stuck');
    const noted = async (): Promise<string> => String((await once(child.stderr, 'data'))[0]);
    const client = await RawClient.attach(port);
    const { thread } = await stopIn(client, 'Stuck', 'main');
    await client.ask('EventRequest', 'ClearAllBreakpoints', {});
    const counter = async (): Promise<number> => {
      const [{ frame }] = await client.ask('ThreadReference', 'Frames', { thread, start: 0, length: 1 });
      return Number(
        (await client.ask('StackFrame', 'GetValues', { thread, frame, slots: [{ slot: 3, tag: 'I' }] }))[0].value,
      );
    };
    // The counter has no value until the run has moved.
    let reached: number | undefined;
    while (reached === undefined) {
      await client.ask('VirtualMachine', 'Resume', {});
      await client.ask('VirtualMachine', 'Suspend', {});
      reached = await counter().catch(() => undefined);
    }
    expect(reached).toBeGreaterThan(0);
    expect(reached).toBeLessThan(3_000_000);

    await reverse(client, thread);
    expect((await Promise.all([noted(), client.ask('VirtualMachine', 'Resume', {})]))[0]).toContain(
      'back at its start',
    );
    await client.ask('VirtualMachine', 'Suspend', {});
    const frames = await client.ask('ThreadReference', 'Frames', { thread, start: 0, length: -1 });
    expect(frames).toMatchObject([{ location: { index: 0 } }]);

    expect((await Promise.all([noted(), client.ask('VirtualMachine', 'Resume', {})]))[0]).toContain('deadlocked');
    await expect(client.ask('ThreadReference', 'FrameCount', { thread })).rejects.toThrow('threadNotSuspended');
    await client.ask('VirtualMachine', 'Suspend', {});
    expect(await client.ask('ThreadReference', 'Status', { thread })).toEqual({
      status: WireThreadStatus.wait,
      suspended: 1,
    });
  });

  it('drops only the client that sends nonsense or leaves', async () => {
    const { port } = await serve('Shop');
    const good = await RawClient.attach(port);
    const { thread } = await stopIn(good, 'Shop', 'total');
    const header = (length: number, flags = 0): Buffer =>
      Buffer.concat([encode(int, length), Buffer.of(0, 0, 0, 1, flags, 1, 1)]);
    const afterHandshake = [header(MAX_PACKET_SIZE + 1), header(-1), header(10), header(11, 3)];
    for (const bytes of ['GET / HTTP/1.1\r\n\r\n', ...afterHandshake.map((each) => Buffer.concat([HANDSHAKE, each]))]) {
      const bad = new RawClient(connect(port, LOOPBACK));
      bad.socket.write(bytes);
      await bad.closed;
    }
    for (let count = 0; count <= MAX_CLIENTS; count++) {
      const leaver = await RawClient.attach(port);
      await leaver.ask('VirtualMachine', 'Resume', {});
      leaver.socket.write(header(500));
      leaver.socket.resetAndDestroy();
      await leaver.closed;
    }
    expect(await good.ask('ThreadReference', 'FrameCount', { thread })).toBe(2);
  });

  it('gives a reply or a specific error to every mutated command', async () => {
    const client = await RawClient.attach((await serve('Shop')).port);
    const at = await stopIn(client, 'Shop', 'inspect');
    const slots = [0, 2, 3].map((slot) => ({ slot, tag: 'L' }));
    const locals = await client.ask('StackFrame', 'GetValues', { ...at, slots });
    const fields = (await client.ask('ReferenceType', 'Fields', at)).map(({ id }) => id);
    const objects = [
      ...locals.map(({ value }) => Number(value)),
      await client.ask('ReferenceType', 'ClassLoader', at),
      await client.ask('ReferenceType', 'ClassObject', at),
      await client.ask('ThreadReference', 'ThreadGroup', at),
    ];
    const [share] = (await client.ask('ReferenceType', 'Methods', at)).filter(({ name }) => name === 'share');
    const sample = {
      ...{ ...at, slots, fields, method: share.id, args: [7, 2].map((value) => ({ tag: 'I', value })), options: 1 },
      ...{ signature: 'LShop;', text: 'text', stratum: 'Java', start: 0, length: 1, values: new Uint8Array(4) },
      ...{ kind: EventKind.breakpoint, policy: 2, request: 1, disposed: [{ object: 1, count: 1 }] },
      modifiers: [
        { kind: ModifierKind.count, count: 1 },
        { kind: ModifierKind.locationOnly, location: at.location },
        { kind: ModifierKind.step, thread: at.thread, size: 1, depth: 1 },
        { kind: ModifierKind.fieldOnly, type: at.type, field: fields[0] },
      ],
    };
    const commands = Object.values(PROTOCOL).flatMap(({ number: set, commands }) =>
      Object.entries<Command<unknown, unknown>>(commands)
        .filter(([name]) => !/^(Dispose|Exit|Resume|PopFrames|AllClasses.*)$/.test(name))
        .map(([name, command]) => ({ set, name, ...command })),
    );
    const random = new Random(6);
    const errors = new Set<string>();
    for (let round = 0; round < 3000; round++) {
      const { set, number, name, request } = random.pick(commands);
      const valid = encode(request, { ...sample, object: random.pick(objects) });
      const cut = valid.subarray(0, random.below(valid.length + 1));
      const data = valid.length === 0 ? valid : random.pick([valid, cut, random.mutate(valid), random.mutate(valid)]);
      const error = ErrorCode[(await client.send(set, number, data)).error];
      expect(error, `${name} ${Buffer.from(data).toString('hex')}`).not.toBe('internal');
      errors.add(error);
    }
    expect([...errors]).toEqual(expect.arrayContaining(['none', 'illegalArgument', 'invalidObject', 'invalidFrameId']));
  });
});

it('reads a mutated stream, in any pieces, as packets or a framing error', () => {
  const random = new Random(7);
  const packets = [0, 3, 40].map(
    (size, id) => ({ kind: PacketKind.command, id, set: 1, command: 2, data: Buffer.alloc(size, id) }) as const,
  );
  const stream = Buffer.concat([HANDSHAKE, ...packets.map(encodePacket)]);
  const read = (bytes: Uint8Array): unknown[] => {
    const reader = new PacketReader();
    const found = [];
    for (let at = 0, isGreeted = false; at < bytes.length;) {
      reader.push(Buffer.from(bytes.subarray(at, (at += 1 + random.below(20)))));
      if ((isGreeted ||= reader.takeHandshake())) for (let packet; (packet = reader.takePacket());) found.push(packet);
    }
    return found;
  };
  let refused = 0;
  for (let round = 0; round < 2000; round++) {
    expect(read(stream)).toEqual(packets);
    try {
      read(random.mutate(stream));
    } catch (error) {
      expect(error).toBeInstanceOf(FramingError);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(200);
});

it('runs when the thread that it stopped for is resumed, or another is stepped', () => {
  const suspension = new Suspension();
  const isRunningAfter = (change: () => void): boolean => (change(), suspension.isRunning);
  suspension.suspendAll();
  suspension.suspendAll();
  expect(isRunningAfter(() => suspension.resumeAll())).toBe(false);
  expect(isRunningAfter(() => suspension.resumeAll())).toBe(true);
  suspension.apply(SuspendPolicy.eventThread, 1);
  suspension.suspendAll();
  expect(isRunningAfter(() => suspension.resumeAll())).toBe(false);
  suspension.suspend(2);
  expect(isRunningAfter(() => suspension.resume(2, false))).toBe(false);
  expect(isRunningAfter(() => suspension.resume(1, false))).toBe(true);
  suspension.apply(SuspendPolicy.all, 1);
  expect(isRunningAfter(() => suspension.resume(2, true))).toBe(true);
});

describe('the command line', () => {
  async function runToEnd(client: RawClient): Promise<void> {
    await stopIn(client, 'Steps', 'main');
    await client.ask('VirtualMachine', 'Resume', {});
    expect((await client.event()).events).toEqual([{ kind: EventKind.vmDeath, request: 0 }]);
  }

  async function ownListener(): Promise<{ port: number; accepted: Promise<Socket[]> }> {
    const listener = createServer();
    onTestFinished(() => void listener.close());
    await once(listener.listen(0, LOOPBACK), 'listening');
    return { port: (listener.address() as AddressInfo).port, accepted: once(listener, 'connection') };
  }

  it('records, serves and ends with the run', async () => {
    const agent = '-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,address=0';
    const { port, ended } = await startServer(['run', agent, '-cp', programs(), 'Steps']);
    await runToEnd(await RawClient.attach(port));
    expect(await ended).toMatchObject({ status: 0, stdout: expect.stringMatching(/^total /) });
  });

  it('calls a debugger that listens', async () => {
    const { port, accepted } = await ownListener();
    const { ended } = startTrace([
      'run',
      `-agentlib:jdwp=transport=dt_socket,address=${port}`,
      '-cp',
      programs(),
      'Steps',
    ]);
    await runToEnd(await new RawClient((await accepted)[0]).greet());
    expect((await ended).status).toBe(0);
  });

  it('listens on loopback unless told otherwise', () => {
    const hostOf = (address: string): string => parseAgent(`transport=dt_socket,server=y,address=${address}`).host;
    expect(['5005', 'localhost:5005', '[::1]:5005', '*:5005'].map(hostOf)).toEqual([
      LOOPBACK,
      LOOPBACK,
      '::1',
      '0.0.0.0',
    ]);
  });

  it('says what is wrong with a call', async () => {
    const { port } = await ownListener();
    const bare = join(tempFolder(), 'bare.trace');
    trace(['run', '-o', bare, '--jdk', 'none', '--method', 'fib', '-cp', programs(), 'Steps', '3']);
    const calls: [string[], string][] = [
      [['jdwp', '-t', traceOf('Shop'), '--port', String(port)], 'it is in use'],
      [['jdwp', '-t', bare, '--host', ''], '--host needs an address'],
      [['jdwp', '--port', '70000'], 'is not a port'],
      [['jdwp', '-t', bare, '--port', '0'], 'without a JDK'],
      [['run', '-agentlib:jdwp=transport=dt_shmem', 'Shop'], 'transport=dt_shmem is not supported'],
      [['run', '--no-trace', '-agentlib:jdwp=server=y', 'Shop'], 'leave out --no-trace'],
    ];
    for (const [args, message] of calls) {
      expect(trace(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    }
  });
});
