/** Keeps the values that were asked for last. */
export class RecentCache<K, V> {
  private readonly values = new Map<K, V>();

  constructor(private readonly capacity: number) {}

  get(key: K, compute: () => V): V {
    const value = this.values.has(key) ? (this.values.get(key) as V) : compute();
    // A Map iterates in order of insertion.
    this.values.delete(key);
    this.values.set(key, value);
    if (this.values.size > this.capacity) this.values.delete(this.values.keys().next().value as K);
    return value;
  }
}
