import { drive, type Progress, WINDOW_BITS, Z, zlib, type ZStream } from './zlib.js';

const DEFLATED = 8;
const MEMORY_LEVEL = 8;

/** The fields of zlib's state that a level and a strategy decide. */
const TUNING = ['level', 'strategy', 'max_lazy_match', 'good_match', 'nice_match', 'max_chain_length'];

/** The state behind a java.util.zip.Deflater. */
export class Deflater {
  private constructor(private readonly stream: ZStream) {}

  /** Undefined for a level or strategy that zlib does not have. */
  static create(level: number, strategy: number, isRaw: boolean): Deflater | undefined {
    const stream = new (zlib('zstream'))();
    const windowBits = isRaw ? -WINDOW_BITS : WINDOW_BITS;
    const hashesAsZlib = true;
    const status = zlib('deflate').deflateInit2(
      stream,
      level,
      DEFLATED,
      windowBits,
      MEMORY_LEVEL,
      strategy,
      hashesAsZlib,
    );
    return status === Z.ok ? new Deflater(stream) : undefined;
  }

  get adler(): number {
    return this.stream.adler;
  }

  reset(): void {
    zlib('deflate').deflateReset(this.stream);
  }

  setDictionary(dictionary: Uint8Array): boolean {
    return zlib('deflate').deflateSetDictionary(this.stream, dictionary) === Z.ok;
  }

  deflate(input: Uint8Array, output: Uint8Array, flush: number): Progress {
    return drive(this.stream, input, output, () => zlib('deflate').deflate(this.stream, flush));
  }

  /** zlib's `deflateParams`, which pako lacks: what was given under the old parameters must first be compressed. */
  setParameters(input: Uint8Array, output: Uint8Array, level: number, strategy: number): Progress {
    const { stream } = this;
    const { state } = stream;
    const wanted = Deflater.create(level, strategy, true)?.stream.state ?? state;
    const { status, ...progress } = drive(stream, input, output, () => {
      const isSameMethod = wanted.strategy === state.strategy && methodOf(wanted.level) === methodOf(state.level);
      if (!isSameMethod && state.last_flush !== NOT_STARTED) {
        zlib('deflate').deflate(stream, Z.block);
        if (stream.avail_in > 0 || state.strstart - state.block_start + state.lookahead > 0) return Z.bufError;
      }
      for (const name of TUNING) state[name] = wanted[name];
      return Z.ok;
    });
    return { ...progress, needsMore: status === Z.bufError };
  }
}

/** `last_flush` before the first call. */
const NOT_STARTED = -2;

function methodOf(level: number): string {
  return level === 0 ? 'stored' : level <= 3 ? 'fast' : 'slow';
}
