import { afterAll } from 'vitest';
import { recordTrace, type RunningTrace, startTrace } from '../support/cli.js';
import { compile } from '../support/java.js';

const PROGRAM = 'test/web/programs/Shown.java';
const servers: RunningTrace[] = [];

afterAll(() => {
  for (const { child } of servers) child.kill();
});

export const classes = (flags?: string[]): string => compile(PROGRAM, { flags });

export function record(argument: string, ...options: string[]): string {
  return recordTrace([...options, '-cp', classes(), 'Shown', argument]);
}

/** Starts `trace view`, for as long as the test file runs, and gives its URL. */
export async function serve(...args: string[]): Promise<string> {
  const server = startTrace(['view', ...args], { timeout: 900_000 });
  servers.push(server);
  return (await server.printed(/^Open (\S+)\n/))[1];
}
