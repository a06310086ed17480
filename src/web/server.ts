// Serves the page and answers its calls. A trace holds all that a program read, so nobody else may ask: not another
// site that the browser has open, and not another user of this machine.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { assetPath } from '../support/assets.js';
import { codeOf, messageOf, UserError } from '../support/errors.js';
import { answer, isCallName } from './calls.js';
import type { ViewedTrace } from './viewed-trace.js';

export interface ServerOptions {
  readonly host: string;
  /** 0 takes a free one. */
  readonly port: number;
  /** Gets the errors that are our fault. */
  readonly onError: (error: unknown) => void;
}

const MAX_BODY = 1 << 18;
const TOKEN_BYTES = 16;
const LOOPBACK_NAMES = ['localhost', '127.0.0.1', '[::1]'];

/** By their path after the token. Nothing else is read from the disk for a request. */
const FILES = new Map([
  ['', { name: 'index.html', type: 'text/html' }],
  ['main.js', { name: 'main.js', type: 'text/javascript' }],
  ['main.css', { name: 'main.css', type: 'text/css' }],
  ['icon.svg', { name: 'icon.svg', type: 'image/svg+xml' }],
]);

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const inUrl = (host: string): string => (isIPv6(host) ? `[${host}]` : host.toLowerCase());

/** Any port will do, since a tunnel may change it. It is the name that another site could make resolve to us. */
function checkSender({ headers: { host = '', origin }, socket }: IncomingMessage, ownName: string): void {
  const address = (socket.localAddress ?? '').replace(/^::ffff:/, '');
  const name = host.toLowerCase().replace(/:\d+$/, '');
  if (!name || ![...LOOPBACK_NAMES, inUrl(ownName), inUrl(address)].includes(name))
    throw new Refusal(403, 'This server does not answer to that host name.');
  if (origin !== undefined && origin !== `http://${host}`)
    throw new Refusal(403, 'Only its own page may ask this server.');
}

/** What follows the token in the path. */
function routeOf({ url = '' }: IncomingMessage, token: string): string {
  const [prefix, path] = [Buffer.from(`/${token}/`), Buffer.from(url.split('?')[0])];
  if (path.length < prefix.length || !timingSafeEqual(path.subarray(0, prefix.length), prefix))
    throw new Refusal(403, 'Open the whole address that "trace view" printed. It is new each time.');
  return path.subarray(prefix.length).toString();
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const parts: Buffer[] = [];
  let size = 0;
  // The rest of a long body is read and dropped, or its sender would never see the answer.
  for await (const part of request as AsyncIterable<Buffer>) if ((size += part.length) <= MAX_BODY) parts.push(part);
  if (size > MAX_BODY) throw new Refusal(413, 'The request is too large.');
  try {
    return JSON.parse(Buffer.concat(parts).toString());
  } catch {
    throw new Refusal(400, 'The request is not JSON.');
  }
}

function send(response: ServerResponse, status: number, type: string, body: string | Buffer): void {
  response.writeHead(status, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` }).end(body);
}

async function serve(
  traces: readonly ViewedTrace[],
  route: string,
  request: IncomingMessage,
  response: ServerResponse,
  signal: AbortSignal,
): Promise<void> {
  const file = FILES.get(route);
  if (file && request.method === 'GET')
    return send(response, 200, file.type, readFileSync(assetPath(`page/${file.name}`)));
  const [, index, name = ''] = /^api\/(\d)\/(\w+)$/.exec(route) ?? [];
  const viewed = traces.at(Number(index));
  if (request.method !== 'POST' || !viewed || !isCallName(name)) throw new Refusal(404, 'There is nothing here.');
  const result = await answer(name, await readJson(request), { traces, viewed, signal });
  send(response, 200, 'application/json', JSON.stringify(result));
}

async function listen(server: Server, { host, port }: ServerOptions): Promise<AddressInfo> {
  try {
    await once(server.listen(port, host), 'listening');
    return server.address() as AddressInfo;
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE')
      throw new UserError(`Port ${port} is in use. Choose another, or leave --port out.`);
    throw new UserError(`Cannot listen on ${host}, port ${port}: ${messageOf(error)}. Check --host and --port.`);
  }
}

/** Resolves to the page's URL. */
export async function startServer(traces: readonly ViewedTrace[], options: ServerOptions): Promise<string> {
  const token = randomBytes(TOKEN_BYTES).toString('hex');
  const server = createServer(async (request, response) => {
    const waiting = new AbortController();
    response.on('close', () => waiting.abort());
    try {
      checkSender(request, options.host);
      await serve(traces, routeOf(request, token), request, response, waiting.signal);
    } catch (error) {
      if (waiting.signal.aborted || request.socket.destroyed) return;
      const status = error instanceof Refusal ? error.status : error instanceof UserError ? 400 : 500;
      if (status === 500) options.onError(error);
      send(response, status, 'text/plain', messageOf(error));
    }
  });
  const { address, port } = await listen(server, options);
  const isEverywhere = address === '0.0.0.0' || address === '::';
  return `http://${isEverywhere ? 'localhost' : inUrl(options.host)}:${port}/${token}/`;
}
