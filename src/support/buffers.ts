// V8 looks for dead buffers only when there are tens of megabytes of them. Storing and replaying make little other
// garbage, so left to V8 a long run would take that much more memory than a short one, all of it touched afresh.
import threads, { MessageChannel, type MessagePort } from 'node:worker_threads';

/** Smaller buffers are not worth a message. It is also the size of the pool that Node 20 cuts small Buffers from. */
const SMALL_SIZE = 8192;

/** Later versions have a larger pool, and say which buffer that is. */
const { isMarkedAsUntransferable } = threads as { isMarkedAsUntransferable?: (buffer: ArrayBuffer) => boolean };

let bin: MessagePort | undefined;

/** The parts in a buffer that holds nothing else, so that it can be freed or moved to another thread. */
export function joinUnpooled(...parts: readonly Uint8Array[]): Buffer {
  const joined = Buffer.allocUnsafeSlow(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/**
 * Frees the whole buffer under each view, which becomes empty. Nothing else may use that buffer. This thread's pool is
 * left alone, but not the copy of a pool that a message from another thread brings.
 */
export function free(...views: readonly Uint8Array[]): void {
  const buffers = views
    .map(({ buffer }) => buffer as ArrayBuffer)
    .filter((buffer) => buffer.byteLength > SMALL_SIZE && !isMarkedAsUntransferable?.(buffer));
  if (buffers.length === 0) return;
  if (!bin) (bin = new MessageChannel().port1).close();
  try {
    // What is sent to a closed port is dropped at once.
    bin.postMessage(null, buffers);
  } catch {
    // One that Node does not let go of is left to the collector.
  }
}
