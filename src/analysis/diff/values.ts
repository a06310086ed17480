// When a value of one run is the same as one of the other. Primitives go by their bits; strings, boxes, enum constants
// and classes by what they stand for; and other objects by their class, and by having always appeared together.
import { boxedType } from '../../classfile/primitives.js';
import { PAGE_SHIFT } from '../../layout/address-space.js';
import { SlotKind } from '../../classfile/slot-kinds.js';
import type { ReplayClass } from '../../replay/classes.js';
import type { Replay } from '../../replay/replay.js';
import type { Names, Side } from './names.js';

/** Three columns. */
export interface Fingerprints {
  /** 0 for no value, a SlotKind, or a class's number: negative where `low` and `high` are an address and an id. */
  types: Int32Array;
  lows: Int32Array;
  highs: Int32Array;
}

type Content = 'identity' | 'array' | 'string' | 'box' | 'enum' | 'class';

interface TypeFacts {
  readonly type: ReplayClass;
  readonly number: number;
  readonly content: Content;
}

const FIRST_CLASS_NUMBER = 16;
/** Strings whose hashes are remembered, so that a loop over a long one hashes it once. */
const CACHED_STRINGS = 1 << 12;

function contentOf(type: ReplayClass): Content {
  const { name } = type.layout;
  if (type.isArray) return 'array';
  if (name === 'java/lang/String') return 'string';
  if (name === 'java/lang/Class') return 'class';
  if (boxedType(name)) return 'box';
  return type.supertypes.some(({ layout }) => layout.name === 'java/lang/Enum') ? 'enum' : 'identity';
}

/** Whether its constructors see an object that will be compared by content, before it has any. */
export const hasContent = (type: ReplayClass): boolean => contentOf(type) !== 'identity';

export class Fingerprinter {
  private readonly facts: (TypeFacts | undefined)[] = [];
  /** For each entry: a string's id, and the halves of its hash. */
  private readonly hashes = new Int32Array(CACHED_STRINGS * 3);

  constructor(
    private readonly replay: Replay,
    private readonly names: Names,
    private readonly side: Side,
  ) {}

  /** `isUnfinished` says that the object may still be under construction. */
  reference(to: Fingerprints, at: number, address: number, isUnfinished: boolean): void {
    if (address === 0) return put(to, at, SlotKind.reference, 0, 0);
    const { memory } = this.replay;
    const id = memory.objectId(address) | 0;
    const classId = memory.classId(address);
    const { type, number, content } = this.facts[classId] ?? this.learn(classId);
    if (content === 'identity' || isUnfinished) return put(to, at, -number, address, id);
    switch (content) {
      case 'array':
        // Its length is compared as a part of its type.
        return put(to, at, -1 - ((number + Math.imul(memory.arrayLength(address), 0x9e3779b1)) >>> 1), address, id);
      case 'string':
        return this.string(to, at, number, address, id);
      case 'class': {
        const name = this.replay.heap.classOfMirror({ kind: 'object', address, id, class: type })?.layout.name ?? '';
        return put(to, at, number, this.names.number(this.names.className(this.side, name)), 0);
      }
      default: {
        const { offset = 0, descriptor = 'I' } = type.findField(content === 'box' ? 'value' : 'ordinal') ?? {};
        const isWide = descriptor === 'J' || descriptor === 'D';
        const low = memory.read(address + offset, isWide || descriptor === 'F' ? 'I' : descriptor);
        return put(to, at, number, Number(low), isWide ? memory.i32(address + offset + 4) : 0);
      }
    }
  }

  private learn(classId: number): TypeFacts {
    const { names, replay, side } = this;
    const type = replay.classes.byId(classId);
    const number = FIRST_CLASS_NUMBER + names.number(names.className(side, type.layout.name));
    return (this.facts[classId] = { type, number, content: contentOf(type) });
  }

  private string(to: Fingerprints, at: number, number: number, address: number, id: number): void {
    const { hashes } = this;
    const entry = (id & (CACHED_STRINGS - 1)) * 3;
    if (hashes[entry] !== id) {
      const { heap } = this.replay;
      const text = this.names.text(heap.string(heap.object(address)) ?? '');
      let low = 0x811c9dc5 | 0;
      let high = text.length;
      for (let index = 0; index < text.length; index++) {
        low = Math.imul(low ^ text.charCodeAt(index), 0x01000193);
        high = Math.imul((high ^ (high >>> 15)) + text.charCodeAt(index), 0x5bd1e995);
      }
      hashes.set([id, low, high], entry);
    }
    put(to, at, number, hashes[entry + 1], hashes[entry + 2]);
  }
}

export function put(to: Fingerprints, at: number, type: number, low: number, high: number): void {
  to.types[at] = type;
  to.lows[at] = low;
  to.highs[at] = high;
}

/** No two objects start within this many bytes. */
const OBJECT_SHIFT = 4;
const PAGE_OBJECTS = 1 << (PAGE_SHIFT - OBJECT_SHIFT);

/** Each object's partner, kept by address: the table grows with the heap, not with the length of the run. */
class Partners {
  private readonly pages = new Map<number, Int32Array>();
  private pageNumber = -1;
  private page: Int32Array = new Int32Array();

  /** The partner's id, or 0. */
  of(address: number, id: number): number {
    const at = this.locate(address);
    return this.page[at] === id ? this.page[at + 1] : 0;
  }

  set(address: number, id: number, partner: number): void {
    const at = this.locate(address);
    this.page[at] = id;
    this.page[at + 1] = partner;
  }

  private locate(address: number): number {
    const number = address >> PAGE_SHIFT;
    if (number !== this.pageNumber) {
      let page = this.pages.get(number);
      if (!page) this.pages.set(number, (page = new Int32Array(2 * PAGE_OBJECTS)));
      this.pageNumber = number;
      this.page = page;
    }
    return ((address >> OBJECT_SHIFT) & (PAGE_OBJECTS - 1)) * 2;
  }
}

/** Compares the values of one pair of threads. Two objects that first appear at the same point become partners. */
export class ValueMatcher {
  private readonly inA = new Partners();
  private readonly inB = new Partners();

  same(a: Fingerprints, i: number, b: Fingerprints, j: number): boolean {
    const type = a.types[i];
    if (type !== b.types[j]) return false;
    if (type === 0) return true;
    if (type > 0) return a.lows[i] === b.lows[j] && a.highs[i] === b.highs[j];
    const partner = this.inA.of(a.lows[i], a.highs[i]);
    if (partner !== 0 || this.inB.of(b.lows[j], b.highs[j]) !== 0) return partner === b.highs[j];
    this.inA.set(a.lows[i], a.highs[i], b.highs[j]);
    this.inB.set(b.lows[j], b.highs[j], a.highs[i]);
    return true;
  }
}
