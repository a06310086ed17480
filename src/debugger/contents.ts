// The elements of the JDK's collections, read from their fields. No code runs, so this works without the JDK.
import type { Heap } from '../replay/heap.js';
import { boxedValue } from '../replay/jdk-objects.js';
import type { ObjectValue } from '../replay/values.js';
import { Fields, type Held, type Item, type Maybe, objectIn } from './collection-fields.js';

export interface Contents {
  /** A queue is a list. */
  readonly kind: 'list' | 'set' | 'map';
  /** In the order of the collection's own iterator, if it promises one. */
  items(): Iterable<Item>;
  /** Where it is quicker than going through them all: a list's item, and those of a map that may have a hash code. */
  readonly at?: (index: number) => Item | undefined;
  readonly withHash?: (hashCode: number) => Iterable<Item>;
}

type Reader = (fields: Fields, object: ObjectValue) => Contents | undefined;

function* filtered<T>(items: Iterable<T>, test: (item: T, index: number) => boolean): Generator<T> {
  let index = 0;
  for (const item of items) if (test(item, index++)) yield item;
}

function* mapped<T, U>(items: Iterable<T>, change: (item: T, index: number) => U | undefined): Generator<U> {
  let index = 0;
  for (const item of items) {
    const changed = change(item, index++);
    if (changed) yield changed;
  }
}

const present = (items: Iterable<Item>): Iterable<Item> => filtered(items, ({ value }) => value.kind !== 'null');

function of(kind: Contents['kind'], items: (fields: Fields, object: ObjectValue) => Iterable<Item>): Reader {
  return (fields, object) => ({ kind, items: () => items(fields, object) });
}

const inArray =
  (arrayName: string, sizeName?: string): Reader =>
  (f, list) => {
    const array = f.object(list, arrayName);
    const size = Math.min(sizeName ? f.number(list, sizeName) : Infinity, array ? f.heap.length(array) : 0);
    const at = (index: number): Item | undefined =>
      array && index >= 0 && index < size ? f.element(array, index) : undefined;
    return { kind: 'list', items: () => f.elements(array, size), at };
  };

/** A HashMap, whose `nodes` are in the order of its iterator. */
const hashed =
  (nodes: (f: Fields, map: ObjectValue) => Iterable<ObjectValue>): Reader =>
  (f, map) => ({
    kind: 'map',
    items: () => f.items(nodes(f, map), 'value', 'key'),
    withHash(hashCode) {
      const table = f.object(map, 'table');
      const bucket = table && f.element(table, (hashCode ^ (hashCode >>> 16)) & (f.heap.length(table) - 1));
      return f.items(f.chain(objectIn(bucket)), 'value', 'key');
    },
  });

const linked = (first: string): Reader => of('list', (f, list) => f.items(f.chain(f.object(list, first)), 'item'));

/** Nodes without an item are a header or have been removed. */
const linkedQueue = of('list', (f, queue) => present(f.items(f.chain(f.object(queue, 'head')), 'item')));

const wrapping =
  (name: string): Reader =>
  (f, wrapper) =>
    read(f, f.object(wrapper, name));

const reversed = (contents: Contents): Contents => ({
  kind: contents.kind,
  items: () => [...contents.items()].reverse(),
});

const reversing =
  (name: string): Reader =>
  (f, view) => {
    const base = wrapping(name)(f, view);
    return base && reversed(base);
  };

function viewOf(name: string, part: 'keys' | 'values' | 'entries'): Reader {
  return (f, view) => {
    const whole = read(f, f.object(view, name));
    const map = whole && f.number(view, 'reversed') ? reversed(whole) : whole;
    if (!map) return undefined;
    const pick = ({ key, ...held }: Item): Held | undefined => (part === 'keys' ? key : held);
    return part === 'entries'
      ? map
      : { kind: part === 'keys' ? 'set' : 'list', items: () => mapped(map.items(), pick) };
  };
}

const subList: Reader = (f, view) => {
  const root = read(f, f.object(view, 'root'));
  const [start, size] = [f.number(view, 'offset'), f.number(view, 'size')];
  return root && { kind: 'list', items: () => filtered(root.items(), (_, at) => at >= start && at < start + size) };
};

/** What orders a string or a whole number among its like. */
function sortKey({ heap }: Fields, held: Held | undefined): string | number | bigint | undefined {
  const object = objectIn(held);
  const boxed = object && boxedValue(heap, object);
  return boxed?.kind === 'float' || boxed?.kind === 'double' ? undefined : (boxed?.value ?? heap.string(object));
}

/** A range of a TreeMap, unless only the program's code can compare its keys. */
const subMap: Reader = (f, view) => {
  const map = f.object(view, 'm');
  const [hasLow, hasHigh] = ['fromStart', 'toEnd'].map((name) => !f.number(view, name));
  const [low, high] = ['lo', 'hi'].map((name) => sortKey(f, f.held(view, name)));
  const isNatural = !f.object(map, 'comparator') && (!hasLow || low !== undefined) && (!hasHigh || high !== undefined);
  const whole = isNatural || !(hasLow || hasHigh) ? read(f, map) : undefined;
  const isWithin = (item: Item): boolean => {
    const key = sortKey(f, item.key) ?? NaN;
    const isAbove = !hasLow || key > (low ?? NaN) || (key === low && f.number(view, 'loInclusive') !== 0);
    return isAbove && (!hasHigh || key < (high ?? NaN) || (key === high && f.number(view, 'hiInclusive') !== 0));
  };
  const range: Contents | undefined = whole && { kind: 'map', items: () => filtered(whole.items(), isWithin) };
  return range && view.class.name.endsWith('DescendingSubMap') ? reversed(range) : range;
};

/** A marker object stands for a missing second element. */
function* oneOrTwo(f: Fields, collection: ObjectValue): Generator<Item> {
  const empty = f.heap.classes.named('java.util.ImmutableCollections').at(0)?.findField('EMPTY');
  const absent = empty && objectIn({ value: f.heap.static(empty) });
  for (const name of ['e0', 'e1']) {
    const held = f.held(collection, name);
    if (held?.value.kind === 'object' && held.value.id !== absent?.id) yield held;
  }
}

/** A bin may hold a tree, or say that its nodes have moved to a table of twice the size. */
function* concurrentBin(f: Fields, table: ObjectValue, index: number): Generator<ObjectValue> {
  const head = objectIn(f.element(table, index));
  const larger = f.object(head, 'nextTable');
  const length = f.heap.length(table);
  if (!larger) yield* f.chain(f.object(head, 'first') ?? head);
  else if (f.heap.length(larger) === 2 * length) {
    for (const moved of [index, index + length]) yield* concurrentBin(f, larger, moved);
  }
}

function* concurrentMap(f: Fields, map: ObjectValue): Generator<Item> {
  const table = f.object(map, 'table');
  for (let index = 0; table && index < f.heap.length(table); index++) {
    yield* present(f.items(concurrentBin(f, table, index), 'val', 'key'));
  }
}

function* hashtable(f: Fields, map: ObjectValue): Generator<Item> {
  for (const bucket of [...f.elements(f.object(map, 'table'))].reverse()) {
    yield* f.items(f.chain(objectIn(bucket)), 'value', 'key');
  }
}

function enumSet(f: Fields, set: ObjectValue): Iterable<Item> {
  const bits = f.held(set, 'elements');
  const array = objectIn(bits);
  const words = array ? f.heap.elements(array) : [bits?.value];
  return filtered(f.elements(f.object(set, 'universe')), (_, at) => {
    const word = words[at >> 6];
    return word?.kind === 'long' && ((word.value >> BigInt(at & 63)) & 1n) === 1n;
  });
}

function enumMap(f: Fields, map: ObjectValue): Iterable<Item> {
  const keys = [...f.elements(f.object(map, 'keyUniverse'))];
  return mapped(f.elements(f.object(map, 'vals')), (held, at) => {
    const value = held.value.kind !== 'null' && f.unmasked(held, map, 'NULL');
    return value ? { ...value, key: keys[at] } : undefined;
  });
}

function* copies(f: Fields, list: ObjectValue): Generator<Item> {
  const held = f.held(list, 'element');
  for (let left = f.number(list, 'n'); held && left > 0; left--) yield held;
}

const withNullKey = (f: Fields, map: ObjectValue, items: Iterable<Item>): Iterable<Item> =>
  mapped(items, (item) => (objectIn(item.key) ? { ...item, key: f.unmasked(item.key, map, 'NULL_KEY') } : undefined));

function views(owner: string, field: string, [keys, values, entries]: readonly string[]): Record<string, Reader> {
  return {
    [`${owner}$${keys}`]: viewOf(field, 'keys'),
    [`${owner}$${values}`]: viewOf(field, 'values'),
    [`${owner}$${entries}`]: viewOf(field, 'entries'),
  };
}

/** By the name below `java/util/`. A subclass is read as its superclass. */
const READERS: Readonly<Record<string, Reader | undefined>> = {
  ArrayList: inArray('elementData', 'size'),
  Vector: inArray('elementData', 'elementCount'),
  Arrays$ArrayList: inArray('a'),
  PriorityQueue: inArray('queue', 'size'),
  LinkedList: linked('first'),
  ArrayDeque: of('list', (f, deque) =>
    present(f.elements(f.object(deque, 'elements'), Infinity, f.number(deque, 'head'))),
  ),
  ArrayList$SubList: subList,
  AbstractList$SubList: subList,

  HashMap: hashed((f, map) => f.buckets(f.object(map, 'table'))),
  LinkedHashMap: hashed((f, map) => f.chain(f.object(map, 'head'), 'after')),
  TreeMap: of('map', (f, map) => f.items(f.inOrder(f.object(map, 'root')), 'value', 'key')),
  Hashtable: of('map', hashtable),
  Properties: wrapping('map'),
  EnumMap: of('map', enumMap),
  IdentityHashMap: of('map', (f, map) => withNullKey(f, map, f.pairs(f.object(map, 'table')))),
  WeakHashMap: of('map', (f, map) =>
    withNullKey(f, map, f.items(f.buckets(f.object(map, 'table')), 'value', 'referent')),
  ),
  HashSet: viewOf('map', 'keys'),
  TreeSet: viewOf('m', 'keys'),
  EnumSet: of('set', enumSet),
  ...views('HashMap', 'this$0', ['KeySet', 'Values', 'EntrySet']),
  ...views('LinkedHashMap', 'this$0', ['LinkedKeySet', 'LinkedValues', 'LinkedEntrySet']),
  ...views('TreeMap', 'this$0', ['KeySet', 'Values', 'EntrySet']),
  TreeMap$KeySet: viewOf('m', 'keys'),
  TreeMap$NavigableSubMap: subMap,
  ...views('Hashtable', 'this$0', ['KeySet', 'ValueCollection', 'EntrySet']),
  ...views('EnumMap', 'this$0', ['KeySet', 'Values', 'EntrySet']),
  ...views('IdentityHashMap', 'this$0', ['KeySet', 'Values', 'EntrySet']),
  ...views('WeakHashMap', 'this$0', ['KeySet', 'Values', 'EntrySet']),
  AbstractMap$1: viewOf('this$0', 'keys'),
  AbstractMap$2: viewOf('this$0', 'values'),

  ReverseOrderListView: reversing('base'),
  ReverseOrderDequeView: reversing('base'),
  LinkedList$ReverseOrderLinkedListView: reversing('list'),
  LinkedHashMap$ReversedLinkedHashMapView: reversing('base'),

  ImmutableCollections$List12: of('list', oneOrTwo),
  ImmutableCollections$ListN: inArray('elements'),
  ImmutableCollections$SubList: subList,
  ImmutableCollections$Set12: of('set', oneOrTwo),
  ImmutableCollections$SetN: of('set', (f, set) => present(f.elements(f.object(set, 'elements')))),
  ImmutableCollections$Map1: of('map', (f, map) => f.items([map], 'v0', 'k0')),
  ImmutableCollections$MapN: of('map', (f, map) => f.pairs(f.object(map, 'table'))),

  Collections$EmptyList: of('list', () => []),
  Collections$EmptySet: of('set', () => []),
  Collections$EmptyMap: of('map', () => []),
  Collections$SingletonList: of('list', (f, list) => f.items([list], 'element')),
  Collections$SingletonSet: of('set', (f, set) => f.items([set], 'element')),
  Collections$SingletonMap: of('map', (f, map) => f.items([map], 'v', 'k')),
  Collections$CopiesList: of('list', copies),
  Collections$SetFromMap: viewOf('m', 'keys'),
  Collections$UnmodifiableCollection: wrapping('c'),
  Collections$UnmodifiableMap: wrapping('m'),
  Collections$SynchronizedCollection: wrapping('c'),
  Collections$SynchronizedMap: wrapping('m'),
  Collections$CheckedCollection: wrapping('c'),
  Collections$CheckedMap: wrapping('m'),

  'concurrent/CopyOnWriteArrayList': inArray('array'),
  'concurrent/CopyOnWriteArraySet': of('set', (f, set) => f.elements(f.object(f.object(set, 'al'), 'array'))),
  'concurrent/PriorityBlockingQueue': inArray('queue', 'size'),
  'concurrent/ArrayBlockingQueue': of('list', (f, queue) =>
    f.elements(f.object(queue, 'items'), f.number(queue, 'count'), f.number(queue, 'takeIndex')),
  ),
  'concurrent/LinkedBlockingDeque': linked('first'),
  'concurrent/LinkedBlockingQueue': linkedQueue,
  'concurrent/ConcurrentLinkedQueue': linkedQueue,
  'concurrent/ConcurrentLinkedDeque': of('list', (f, deque) =>
    present(f.items(f.chain([...f.chain(f.object(deque, 'head'), 'prev')].at(-1)), 'item')),
  ),
  'concurrent/ConcurrentHashMap': of('map', concurrentMap),
  ...views('concurrent/ConcurrentHashMap', 'map', ['KeySetView', 'ValuesView', 'EntrySetView']),
  'concurrent/ConcurrentSkipListMap': of('map', (f, map) =>
    filtered(
      present(f.items(f.chain(f.object(f.object(map, 'head'), 'node')), 'val', 'key')),
      ({ key }) => !!objectIn(key),
    ),
  ),
  ...views('concurrent/ConcurrentSkipListMap', 'm', ['KeySet', 'Values', 'EntrySet']),
  'concurrent/ConcurrentSkipListSet': viewOf('m', 'keys'),
};

function read(fields: Fields, object: Maybe): Contents | undefined {
  for (let type = object?.class; object && type; type = type.superclass) {
    const { name } = type.layout;
    const reader = name.startsWith('java/util/') ? READERS[name.slice('java/util/'.length)] : undefined;
    if (reader) return reader(fields, object);
  }
  return undefined;
}

/** Undefined for anything but a collection or map of a known class. */
export function contentsOf(heap: Heap, object: ObjectValue): Contents | undefined {
  return read(new Fields(heap), object);
}
