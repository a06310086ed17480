import { UserError } from '../support/errors.js';

/** Numbers for things that a client refers back to. None is used twice, so a stale one cannot name something else. */
export class References<T> {
  private static last = 0;
  private readonly known = new Map<number, T>();

  constructor(private readonly noun: string) {}

  add(item: T): number {
    this.known.set(++References.last, item);
    return References.last;
  }

  has(reference: number): boolean {
    return this.known.has(reference);
  }

  get(reference: number): T {
    const item = this.known.get(reference);
    if (item === undefined) throw new UserError(`There is no ${this.noun} ${reference} now. Ask for it again.`);
    return item;
  }
}
