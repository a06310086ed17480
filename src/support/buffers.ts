// V8 looks for dead buffers only when there are tens of megabytes of them. Storing and replaying make little other
// garbage, so left to V8 a long run would take that much more memory than a short one, all of it touched afresh.
import { MessageChannel, type MessagePort } from 'node:worker_threads';

let bin: MessagePort | undefined;

/** Frees the whole buffer under each view, which becomes empty. Nothing else may use that buffer. */
export function free(...views: readonly Uint8Array[]): void {
  // Smaller ones may be Node's pool.
  const buffers = views
    .map(({ buffer }) => buffer as ArrayBuffer)
    .filter(({ byteLength }) => byteLength > Buffer.poolSize);
  if (buffers.length === 0) return;
  if (!bin) (bin = new MessageChannel().port1).close();
  try {
    // What is sent to a closed port is dropped at once.
    bin.postMessage(null, buffers);
  } catch {
    // One that Node does not let go of is left to the collector.
  }
}
