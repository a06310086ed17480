import type { DebugProtocol as Dap } from '@vscode/debugprotocol';

/** The editor at the other end: how it counts, and a way to tell it things. */
export class Client {
  traits: Partial<Dap.InitializeRequestArguments> = {};

  constructor(readonly emit: (event: string, body?: object) => void) {}

  get firstColumn(): number {
    return this.traits.columnsStartAt1 === false ? 0 : 1;
  }

  lineOut(line: number): number {
    return this.traits.linesStartAt1 === false ? line - 1 : line;
  }

  lineIn(line: number): number {
    return this.traits.linesStartAt1 === false ? line + 1 : line;
  }

  /** A line of our own in the debug console. */
  say(text: string): void {
    this.emit('output', { category: 'console', output: `${text}\n` });
  }
}
