// What `trace jdwp` and `trace run -agentlib:jdwp=…` have in common.
import { UserError } from '../support/errors.js';
import type { JsonOptions } from './options.js';
import { print, printJson, printNote } from './output.js';

export const LOOPBACK = '127.0.0.1';
/** The one that IDEs propose. */
export const DEFAULT_PORT = 5005;

export interface Agent extends JsonOptions {
  readonly host: string;
  readonly port: number;
  /** Otherwise it is the debugger that listens. */
  readonly isServer: boolean;
  readonly isQuiet?: boolean;
  readonly isForOneRun?: boolean;
}

const EXAMPLE = '-agentlib:jdwp=transport=dt_socket,server=y,address=5005';
/** `suspend` changes nothing: a recording that did not wait would be over before anyone could attach. */
const AGENT_OPTION = /^(?:transport=dt_socket|(?:server|suspend|quiet|includevirtualthreads)=[yn]|address=.+)$/;

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 0xffff) return Number(text);
  throw new UserError(`"${text}" is not a port. Give a number from 0 to 65535.`);
}

/** What follows `-agentlib:jdwp=`. */
export function parseAgent(text: string): Agent {
  const options = text.split(',').filter(Boolean);
  const unknown = options.find((option) => !AGENT_OPTION.test(option));
  if (unknown) throw new UserError(`The JDWP option ${unknown} is not supported. Write, for example, ${EXAMPLE}`);
  const isServer = options.includes('server=y');
  const address = options.findLast((option) => option.startsWith('address='))?.slice('address='.length);
  if (!address && !isServer) throw new UserError(`JDWP needs an address, or server=y. Write, for example, ${EXAMPLE}`);
  const colon = address?.lastIndexOf(':') ?? -1;
  const name = address?.slice(0, Math.max(colon, 0)).replace(/^\[(.*)\]$/, '$1');
  const host = name === '*' ? '0.0.0.0' : !name || name === 'localhost' ? LOOPBACK : name;
  const port = parsePort(address?.slice(colon + 1) ?? '0');
  return { host, port, isServer, isQuiet: options.includes('quiet=y'), isForOneRun: true };
}

export async function serveJdwp(path: string, agent: Agent): Promise<void> {
  // To Node, no host means every address.
  if (!agent.host) throw new UserError(`--host needs an address, such as ${LOOPBACK}.`);
  const { attach, listen } = await import('../jdwp/server.js');
  const options = { ...agent, note: printNote };
  if (!agent.isServer) return attach(path, options);
  const port = await listen(path, options);
  if (agent.json) printJson({ host: agent.host, port });
  else if (!agent.isQuiet) print(`Listening for transport dt_socket at address: ${port}`);
}
