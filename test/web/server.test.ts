import { request } from 'node:http';
import { connect } from 'node:net';
import { beforeAll, describe, expect, it } from 'vitest';
import { trace } from '../support/cli.js';
import { record, serve } from './viewing.js';

let path: string;
let url: URL;

beforeAll(async () => {
  path = record('3');
  url = new URL(await serve(path));
});

interface Reply {
  status?: number;
  text: string;
  headers: Record<string, unknown>;
}

/** The path is sent as it is written. With a body, it is a POST. */
function send(target: string, body?: string, headers: Record<string, string> = {}): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const method = body ? 'POST' : 'GET';
    request({ host: url.hostname, port: url.port, path: target, method, headers, agent: false }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, text, headers: response.headers });
    })
      .on('error', reject)
      .end(body);
  });
}

const call = (name: string, args: unknown, headers?: Record<string, string>): Promise<Reply> =>
  send(`${url.pathname}api/0/${name}`, JSON.stringify(args), headers);

const isServing = async (): Promise<boolean> => JSON.parse((await call('summary', {})).text).program === 'Shown 3';

describe('the server of trace view', () => {
  it('is on loopback, with a new token each time', async () => {
    expect(url.href).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
    expect(new URL(await serve(path)).pathname).not.toBe(url.pathname);
  });

  // Only Linux has all of 127/8. A server on every address would have taken the port on the second one too.
  it.skipIf(process.platform !== 'linux')('takes no other address, unless --host says so', async () => {
    const other = new URL(await serve(path, '--host', '127.0.0.2', '--port', url.port));
    expect(other.host).toBe(`127.0.0.2:${url.port}`);
    expect((await fetch(other)).status).toBe(200);
  });

  it('needs the token for the page and for each call', async () => {
    const wrong = `/${'0'.repeat(32)}/`;
    for (const target of ['/', '/main.js', wrong, url.pathname.slice(0, -2)])
      expect((await send(target)).status, target).toBe(403);
    for (const prefix of ['/', wrong]) expect((await send(`${prefix}api/0/summary`, '{}')).status).toBe(403);
    expect((await send(url.pathname)).status).toBe(200);
  });

  it('answers only to its own names, and only to its own page', async () => {
    const status = async (headers: Record<string, string>) => (await call('summary', {}, headers)).status;
    for (const host of ['site.invalid', `site.invalid:${url.port}`, 'localhost.site.invalid', '127.0.0.1@site.invalid'])
      expect(await status({ host }), host).toBe(403);
    for (const origin of ['http://site.invalid', 'null', 'http://127.0.0.1:1', `https://${url.host}`])
      expect(await status({ origin }), origin).toBe(403);
    expect(await status({ origin: url.origin })).toBe(200);
    expect(await status({ host: 'localhost:8000', origin: 'http://localhost:8000' })).toBe(200);
  });

  it('serves its own files, and lets them load nothing from elsewhere', async () => {
    for (const name of ['', 'main.js', 'main.css', 'icon.svg']) {
      const { status, headers } = await send(url.pathname + name);
      expect(status).toBe(200);
      expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
    }
    for (const name of ['../build-id', '..%2fbuild-id', 'page/main.js', path, 'constructor', 'api/0/summary'])
      expect((await send(url.pathname + name)).status, name).toBe(404);
    for (const name of ['api/1/summary', 'api/0/constructor', 'main.js'])
      expect((await send(url.pathname + name, '{}')).status, name).toBe(404);
    expect(JSON.parse((await call('source', { name: 'Shown.java' })).text).text).toContain('class Shown');
    for (const name of [path, './Shown.java', '../Shown.java', 'Shown.class'])
      expect(JSON.parse((await call('source', { name })).text), name).toEqual({ name, linesWithCode: [] });
  });

  it('refuses bad and oversized calls, and goes on', async () => {
    const state = { showsJdk: false, open: [], watches: [] };
    const bad: [string, unknown][] = [
      ['state', null],
      ['state', { ...state, at: { step: '1' } }],
      ['state', { ...state, at: { step: -1 } }],
      ['state', { ...state, at: { step: 1e15 } }],
      ['code', { method: 1e9 }],
      ['output', { step: 0, start: 0, count: 1e6 }],
      ['timeline', { from: 0, to: 10, columns: 0, start: 0, count: 1 }],
      ['timeline', { from: 0, to: 10, columns: 1e9, start: 0, count: 1 }],
      ['edit', { step: 0, edit: { kind: 'break', target: 'Nowhere:1' } }],
      ['origin', { at: { step: 0 }, path: 'no/such/value', watches: [] }],
      ['printer', { index: 1e6 }],
      ['diff', {}],
    ];
    for (const [name, args] of bad) expect((await call(name, args)).status, JSON.stringify(args)).toBe(400);
    expect((await send(`${url.pathname}api/0/summary`, '{"a":')).status).toBe(400);
    expect((await call('source', { name: 'x'.repeat(1 << 20) })).status).toBe(413);
    expect(await isServing()).toBe(true);
  });

  it('outlives a client that talks nonsense or leaves', async () => {
    const head = `POST ${url.pathname}api/0/summary HTTP/1.1\r\nHost: ${url.host}\r\n`;
    for (const bytes of [
      '\0\x01 nonsense\r\n\r\n',
      `${head}Content-Length: 100\r\n\r\n{`,
      `${head}X: ${'x'.repeat(20_000)}`,
    ]) {
      await new Promise((done) =>
        connect(Number(url.port), url.hostname).on('error', done).on('close', done).end(bytes).resume(),
      );
      expect(await isServing()).toBe(true);
    }
  });

  it('says what is wrong with its command line', () => {
    const faults: [string[], string][] = [
      [[path, '--port', url.port], 'is in use'],
      [[path, '--host', ''], '--host needs an address'],
      [[], 'There is no trace'],
    ];
    for (const [args, message] of faults)
      expect(trace(['view', ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
