import type { Command } from 'commander';
import { DEFAULT_PORT, LOOPBACK, parsePort, serveJdwp } from '../jdwp-agent.js';
import { tracePath, type TraceOptions, withTrace } from '../options.js';

export function define(command: Command): void {
  withTrace(command)
    .option('--port <n>', '0 takes any free one', parsePort, DEFAULT_PORT)
    .option('--host <address>', 'whoever can reach it can read the whole trace', LOOPBACK)
    .action((options: TraceOptions & { host: string; port: number }) =>
      serveJdwp(tracePath(options), { ...options, isServer: true }),
    );
}
