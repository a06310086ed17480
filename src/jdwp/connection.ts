// One client, with a replay of its own. Commands and running take turns, so a command always sees one position.
import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { Replay } from '../replay/replay.js';
import { messageOf } from '../support/errors.js';
import { answer } from './commands/dispatch.js';
import { type Client, createDebuggee, type Debuggee } from './debuggee.js';
import { encode } from './wire/codec.js';
import { COMPOSITE, type Composite } from './wire/events.js';
import { encodePacket, HANDSHAKE, MAX_PACKET_SIZE, PacketKind, PacketReader } from './wire/packets.js';

const HANDSHAKE_MILLISECONDS = 30_000;
/** A client may still be asking about the last events when the session is over. It is let go once it is this quiet. */
const LINGER_MILLISECONDS = 300;

export class Connection implements Client {
  holdsEvents = false;
  private readonly left = new AbortController();
  readonly signal = this.left.signal;
  private readonly reader = new PacketReader();
  private isFinished = false;
  private lastEventId = 0;
  private wake?: () => void;

  constructor(
    private readonly socket: Socket,
    readonly note: (text: string) => void,
  ) {
    socket.setNoDelay();
    socket.on('data', (chunk: Buffer) => {
      this.reader.push(chunk);
      if (this.reader.size > MAX_PACKET_SIZE) socket.pause();
      this.wake?.();
    });
    socket.on('drain', () => this.wake?.());
    socket.on('timeout', () => socket.destroySoon());
    // A reset is one more way to leave, and `close` follows it.
    socket.on('error', () => undefined);
    socket.on('close', () => {
      this.left.abort();
      this.wake?.();
    });
  }

  /** Never rejects. Tells whether the session ended in good order: with the run, or as the client asked. */
  async serve(path: string): Promise<boolean> {
    try {
      this.socket.setTimeout(HANDSHAKE_MILLISECONDS);
      while (!this.reader.takeHandshake()) await this.idle();
      this.socket.setTimeout(0).write(HANDSHAKE);
      await this.debug(Replay.open(path));
    } catch (error) {
      if (!this.signal.aborted) this.note(`Dropped a client: ${messageOf(error)}`);
    }
    this.socket.destroy();
    return this.isFinished;
  }

  send(composite: Composite): void {
    const { set, command, body } = COMPOSITE;
    const data = encode(body, composite);
    this.socket.write(encodePacket({ kind: PacketKind.command, id: ++this.lastEventId, set, command, data }));
  }

  finish(): void {
    this.isFinished = true;
    this.socket.setTimeout(LINGER_MILLISECONDS);
  }

  /** Ends by throwing, when the client has left. */
  private async debug(replay: Replay): Promise<never> {
    let debuggee: Debuggee | undefined;
    try {
      debuggee = createDebuggee(replay, this);
      debuggee.timeline.start();
      for (;;) await this.takeTurn(debuggee);
    } finally {
      debuggee?.objects.discardSandbox();
      replay.close();
    }
  }

  private async takeTurn(debuggee: Debuggee): Promise<void> {
    if (this.socket.writableNeedDrain) return this.idle();
    const packet = this.reader.takePacket();
    if (packet?.kind === PacketKind.command) {
      const reply = await answer(packet, debuggee);
      this.socket.write(encodePacket({ kind: PacketKind.reply, id: packet.id, ...reply }));
    } else if (!packet) {
      this.socket.resume();
      if (!debuggee.timeline.isBusy || this.holdsEvents || this.isFinished) return this.idle();
      await debuggee.timeline.advance();
    }
    await setImmediate();
    this.signal.throwIfAborted();
  }

  /** Until the socket has news. */
  private async idle(): Promise<void> {
    this.signal.throwIfAborted();
    await new Promise<void>((resolve) => (this.wake = resolve));
  }
}
