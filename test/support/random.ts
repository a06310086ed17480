/** A seeded source of choices, so that a failing case comes back on every run. */
export class Random {
  constructor(private state: number) {}

  /** From 0 up to but not including `limit`. */
  below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    const mixed = Math.imul(this.state ^ (this.state >>> 16), 0x45d9f3b);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % limit;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.below(items.length)];
  }

  /** A copy with one byte changed, at or after `start`: nudged, zeroed, or set to anything. */
  mutate(bytes: Uint8Array, start = 0, length = bytes.length - start): Uint8Array {
    const copy = Uint8Array.from(bytes);
    const at = start + this.below(length);
    copy[at] = this.pick([
      copy[at] + 1,
      copy[at] - 1,
      copy[at] ^ (1 << this.below(8)),
      0,
      this.below(202),
      this.below(256),
    ]);
    return copy;
  }
}
