/** Memory that is shared with another thread, and given back in the order in which it was taken. */
export class Ring {
  private readonly bytes: Buffer;
  /** In use from `tail` up to `head`. Both only grow, and are taken modulo the size. */
  private head = 0;
  private tail = 0;

  constructor(size: number) {
    this.bytes = Buffer.from(new SharedArrayBuffer(size));
  }

  /** For `freeUpTo`. */
  get mark(): number {
    return this.head;
  }

  /** A copy, if there is room. */
  keep(source: Uint8Array): Uint8Array | undefined {
    const size = this.bytes.length;
    const lapEnd = (Math.floor(this.head / size) + 1) * size;
    const isEmpty = this.head === this.tail;
    // The first write to a page of memory costs more than compressing it, so an empty ring starts from the front.
    const start = this.head % size > 0 && (isEmpty || this.head + source.length > lapEnd) ? lapEnd : this.head;
    if (isEmpty) this.head = this.tail = start;
    if (start + source.length - this.tail > size) return undefined;
    this.head = start + source.length;
    const copy = this.bytes.subarray(start % size, (start % size) + source.length);
    // Unlike `set` and `copy`, this writes to shared memory at full speed.
    if (source.length > 0) copy.fill(source);
    return copy;
  }

  freeUpTo(mark: number): void {
    this.tail = Math.max(this.tail, mark);
  }
}
