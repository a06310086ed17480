// The handshake, and the packets that follow it on a stream of bytes.
import { UserError } from '../../support/errors.js';
import { formatSize } from '../../support/text.js';
import { byte, char, type Decoded, decode, encode, int, rest, variants } from './codec.js';

export const HANDSHAKE = Buffer.from('JDWP-Handshake');
/** Of a packet that is received. The largest that clients send fill an array with a helper class. */
export const MAX_PACKET_SIZE = 4 << 20;

const HEADER_SIZE = 11;
/** The length and the id come before the flags. */
const FLAGS_OFFSET = 8;
const ID_OFFSET = 4;

export enum PacketKind {
  command = 0,
  reply = 0x80,
}

const content = variants({
  [PacketKind.command]: { set: byte, command: byte, data: rest },
  [PacketKind.reply]: { error: char, data: rest },
});

export type Packet = Decoded<typeof content> & { readonly id: number };

export function encodePacket(packet: Packet): Buffer {
  const length = HEADER_SIZE + packet.data.length;
  return Buffer.concat([encode(int, length), encode(int, packet.id), encode(content, packet)]);
}

/** After this, nothing more can be read from the stream. */
export class FramingError extends UserError {}

/** Cuts what arrives into the handshake and packets. Its methods throw FramingError. */
export class PacketReader {
  private chunks: Buffer[] = [];
  /** The bytes that have arrived and are not yet taken. */
  size = 0;

  push(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.size += chunk.length;
  }

  /** Whether all of it has arrived. */
  takeHandshake(): boolean {
    const arrived = this.peek(Math.min(this.size, HANDSHAKE.length));
    if (!arrived.equals(HANDSHAKE.subarray(0, arrived.length))) {
      throw new FramingError('it did not begin with the JDWP handshake');
    }
    if (arrived.length < HANDSHAKE.length) return false;
    this.take(arrived.length);
    return true;
  }

  /** Undefined until a whole packet has arrived. */
  takePacket(): Packet | undefined {
    if (this.size < HEADER_SIZE) return undefined;
    const header = this.peek(HEADER_SIZE);
    const length = header.readUInt32BE();
    if (length < HEADER_SIZE || length > MAX_PACKET_SIZE) {
      const limits = `${HEADER_SIZE} bytes to ${formatSize(MAX_PACKET_SIZE)}`;
      throw new FramingError(`it sent a packet of ${length} bytes, and a packet has ${limits}`);
    }
    if (!(header[FLAGS_OFFSET] in PacketKind)) throw new FramingError('it sent a packet with unknown flags');
    if (this.size < length) return undefined;
    return { id: header.readInt32BE(ID_OFFSET), ...decode(content, this.take(length).subarray(FLAGS_OFFSET)) };
  }

  private peek(length: number): Buffer {
    if (!this.chunks[0] || this.chunks[0].length < length) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0].subarray(0, length);
  }

  private take(length: number): Buffer {
    const taken = this.peek(length);
    this.chunks[0] = this.chunks[0].subarray(length);
    this.size -= length;
    return taken;
  }
}
