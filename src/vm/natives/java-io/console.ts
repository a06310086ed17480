import { createRequire } from 'node:module';
import type { Vm } from '../../vm.js';
import type { Natives } from '../native.js';

const load = createRequire(import.meta.url);

/** Bits 0 to 2 say which of the standard streams are terminals. One that the recorder's caller supplies is not. */
function ttyStatus({ door }: Vm): number {
  return door.ask('isatty', () => {
    const { isatty } = load('node:tty') as typeof import('node:tty');
    const supplied = [door.options.stdin, door.options.write, door.options.write];
    return supplied.reduce((bits, stream, fd) => bits | (Number(!stream && isatty(fd)) << fd), 0);
  });
}

/** Keeps a password off the screen, though not out of the trace. */
class Echo {
  private isOn = true;

  constructor(private readonly vm: Vm) {}

  /** Gives the previous setting. */
  set(isOn: boolean): boolean {
    const wasOn = this.isOn;
    this.vm.door.ask('echo', () => stty(isOn));
    this.isOn = isOn;
    return wasOn;
  }

  close(): void {
    if (!this.isOn && this.vm.door.isLive) stty(true);
  }
}

/** Node can only make a terminal raw, which would also end line editing. */
function stty(echoes: boolean): null {
  const { spawnSync } = load('node:child_process') as typeof import('node:child_process');
  spawnSync('stty', [echoes ? 'echo' : '-echo'], { stdio: ['inherit', 'ignore', 'ignore'] });
  return null;
}

const echo = (vm: Vm, isOn: number): boolean => vm.service(Echo).set(isOn !== 0);

export const consoleNatives: Natives = {
  'java/io/Console': {
    ttyStatus,
    istty: (vm: Vm) => (ttyStatus(vm) & 3) === 3,
    // As on any Unix, the console has no encoding of its own.
    encoding: () => 0,
    echo,
  },
  'jdk/internal/io/JdkConsoleImpl': { echo },
};
