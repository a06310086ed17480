// Getting in touch with clients: by listening, or by calling one that listens.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { codeOf, messageOf, UserError } from '../support/errors.js';
import { TraceReader } from '../trace/reader.js';
import { Connection } from './connection.js';

/** Each has a replay of its own. */
export const MAX_CLIENTS = 8;

export interface ServerOptions {
  readonly host: string;
  readonly port: number;
  /** Stop listening when a session has ended in good order, as a JVM would exit. */
  readonly isForOneRun?: boolean;
  readonly note: (text: string) => void;
}

function checkServable(path: string): void {
  const trace = TraceReader.open(path);
  const { jdk } = trace.spec;
  trace.close();
  if (jdk) return;
  throw new UserError(
    'This trace was recorded without a JDK, so it lacks the Thread objects that JDWP needs. ' +
      'Record it with --jdk <folder>, or use "trace debug".',
  );
}

/** Serves a trace until the process ends, and gives the port. */
export async function listen(path: string, { host, port, isForOneRun, note }: ServerOptions): Promise<number> {
  checkServable(path);
  const server = createServer(async (socket) => {
    if ((await new Connection(socket, note).serve(path)) && isForOneRun) server.close();
  });
  server.maxConnections = MAX_CLIENTS;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const cause = codeOf(error) === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw new UserError(
      `Cannot listen on ${host}:${port}: ${cause}. Give another address, or port 0 for any free one.`,
    );
  }
  server.on('error', (error) => note(`Could not accept a client: ${error.message}`));
  return (server.address() as AddressInfo).port;
}

/** Serves a trace to a debugger that is listening, until it leaves. */
export async function attach(path: string, { host, port, note }: ServerOptions): Promise<void> {
  checkServable(path);
  const socket = connect(port, host);
  try {
    await once(socket, 'connect');
  } catch (error) {
    const cause = codeOf(error) ?? messageOf(error);
    throw new UserError(`No debugger is listening on ${host}:${port} (${cause}). Start it first, or give server=y.`);
  }
  await new Connection(socket, note).serve(path);
}
