/** Keeps the values that were asked for last. */
export class RecentCache<K, V> {
  private readonly values = new Map<K, V>();

  constructor(
    private readonly capacity: number,
    private readonly onDrop?: (value: V) => void,
  ) {}

  get(key: K, compute: () => V): V {
    const value = this.values.has(key) ? (this.values.get(key) as V) : compute();
    // A Map iterates in order of insertion.
    this.values.delete(key);
    this.values.set(key, value);
    if (this.values.size > this.capacity) {
      const [[oldest, dropped]] = this.values;
      this.values.delete(oldest);
      this.onDrop?.(dropped);
    }
    return value;
  }
}
