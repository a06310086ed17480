// Reading the arrays and linked nodes that the JDK's collections are made of. This may happen in the middle of an
// update, where a link may be missing or circular: nothing here trusts a size or follows a link twice.
import { type Heap, type HeapPlace, jdkField } from '../replay/heap.js';
import type { ObjectValue, Value } from '../replay/values.js';

/** A value, and where it is kept. */
export interface Held {
  readonly value: Value;
  readonly place?: HeapPlace;
}

export interface Item extends Held {
  /** In a map. */
  readonly key?: Held;
}

export type Maybe = ObjectValue | undefined;

export const objectIn = (held: Held | undefined): Maybe => (held?.value.kind === 'object' ? held.value : undefined);

export class Fields {
  constructor(readonly heap: Heap) {}

  held(object: Maybe, name: string): Held | undefined {
    const field = jdkField(object?.class, name);
    if (!object || !field) return undefined;
    const place: HeapPlace = field.isStatic ? { kind: 'static', field } : { kind: 'field', object, field };
    return { value: this.heap.read(place), place };
  }

  object(object: Maybe, name: string): Maybe {
    return objectIn(this.held(object, name));
  }

  number(object: Maybe, name: string): number {
    const value = this.held(object, name)?.value;
    return value && 'value' in value ? Number(value.value) : 0;
  }

  element(array: ObjectValue, index: number): Held {
    return { value: this.heap.element(array, index), place: { kind: 'element', array, index } };
  }

  /** From `start`, round the end of the array if need be. */
  *elements(array: Maybe, count = Infinity, start = 0): Generator<Held> {
    const length = array ? this.heap.length(array) : 0;
    for (let at = 0; array && at < Math.min(count, length); at++)
      yield this.element(array, (Math.max(start, 0) + at) % length);
  }

  *chain(first: Maybe, link = 'next'): Generator<ObjectValue> {
    const seen = new Set<number>();
    for (let node = first; node && !seen.has(node.id); node = this.object(node, link)) {
      seen.add(node.id);
      yield node;
    }
  }

  *items(nodes: Iterable<ObjectValue>, valueName: string, keyName?: string): Generator<Item> {
    for (const node of nodes) {
      const held = this.held(node, valueName);
      if (held) yield keyName ? { ...held, key: this.held(node, keyName) } : held;
    }
  }

  *buckets(table: Maybe): Generator<ObjectValue> {
    for (const bucket of this.elements(table)) yield* this.chain(objectIn(bucket));
  }

  /** A map whose keys and values alternate in one array. */
  *pairs(table: Maybe): Generator<Item> {
    for (let at = 0; table && at + 1 < this.heap.length(table); at += 2) {
      const key = this.element(table, at);
      if (key.value.kind !== 'null') yield { ...this.element(table, at + 1), key };
    }
  }

  /** Puts null for the object that a collection stores in its stead. */
  unmasked(held: Held | undefined, owner: ObjectValue, mask: string): Held | undefined {
    return held && objectIn(held)?.id === this.object(owner, mask)?.id ? { value: { kind: 'null' } } : held;
  }

  /** The nodes of a binary tree, from left to right. */
  *inOrder(root: Maybe): Generator<ObjectValue> {
    const seen = new Set<number>();
    const path: ObjectValue[] = [];
    for (let node = root; ; node = this.object(node, 'right')) {
      for (; node && !seen.has(node.id); node = this.object(node, 'left')) {
        seen.add(node.id);
        path.push(node);
      }
      if (!(node = path.pop())) return;
      yield node;
    }
  }
}
