// Values as people read them, and as trees that they can open. Nothing here runs the program's code.
import { Access } from '../classfile/access.js';
import type { Heap } from '../replay/heap.js';
import { boxedValue, builderText, enumName, exceptionMessage } from '../replay/jdk-objects.js';
import { type ValueShape, valueShape, type ValueSource } from '../replay/shapes.js';
import type { ObjectValue, PrimitiveValue, Value } from '../replay/values.js';
import { simpleName } from './class-names.js';
import type { Held, Item } from './collection-fields.js';
import { contentsOf } from './contents.js';

/** A Value, or what an expression can give besides: a string that is in no heap, or nothing. */
export type Datum = Value | { readonly kind: 'text'; readonly text: string } | { readonly kind: 'void' };

export interface Child extends Held {
  /** A field's name, `[3]`, or a map's key as it is displayed. */
  readonly name: string;
  readonly key?: Value;
}

export interface ChildOptions {
  readonly start?: number;
  readonly count?: number;
  /** The fields of a collection, in place of its elements. */
  readonly raw?: boolean;
}

/** Objects that a debugger's call makes have ids from here, above any that a run reaches. They are not shown. */
export const FIRST_SCRATCH_ID = 2 ** 39;

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '"': '\\"', '\\': '\\\\' };
/** Of objects within objects, those deeper than this show only their class and id. */
const DEEPEST = 4;
const DEEPEST_FIELDS = 2;

/** One line, cut short with `…` at about `width` characters. */
export function display(source: ValueSource, datum: Datum, width = 400): string {
  return new Printer(source, width).print(datum);
}

/** VALUE. What a call made has no id. */
export function datumShape(source: ValueSource, datum: Datum): ValueShape {
  if (datum.kind === 'void') return { type: 'void' };
  if (datum.kind === 'text') return { type: 'java.lang.String', value: datum.text };
  const shape = valueShape(source, datum);
  return datum.kind === 'object' && datum.id >= FIRST_SCRATCH_ID ? { ...shape, id: undefined } : shape;
}

/** Whether `display` shows what the object stands for, and not just its fields. */
export function hasContents(heap: Heap, object: ObjectValue): boolean {
  return object.class.isArray || isAtom(heap, object) || isRecord(object) || contentsOf(heap, object) !== undefined;
}

/** Whether a variable tree should offer to open it. */
export function isExpandable(source: ValueSource, datum: Datum): datum is ObjectValue {
  if (datum.kind !== 'object' || source.heap.string(datum) !== undefined || unboxed(source.heap, datum)) return false;
  return childrenOf(source, datum, { count: 1 }).length > 0;
}

/** Elements, a map's values by their keys, or instance fields. */
export function childrenOf(source: ValueSource, object: ObjectValue, options: ChildOptions = {}): Child[] {
  const { heap } = source;
  const { start = 0, count = Infinity, raw } = options;
  if (object.class.isArray) {
    return heap.elements(object, start, count).map((value, at) => {
      return { name: `[${start + at}]`, value, place: { kind: 'element', array: object, index: start + at } };
    });
  }
  const contents = raw ? undefined : contentsOf(heap, object);
  if (!contents) return fieldsOf(heap, object).slice(start, start + count);
  const children: Child[] = [];
  let index = -1;
  for (const { key, ...held } of contents.items()) {
    if (++index >= start + count) break;
    if (index >= start)
      children.push({ ...held, name: key ? display(source, key.value, 60) : `[${index}]`, key: key?.value });
  }
  return children;
}

/** Of an array or a collection; undefined for any other object. */
export function elementCount(heap: Heap, object: ObjectValue): number | undefined {
  if (object.class.isArray) return heap.length(object);
  const items = contentsOf(heap, object)?.items()[Symbol.iterator]();
  let count = 0;
  while (items && !items.next().done) count++;
  return items && count;
}

export function unboxed(heap: Heap, datum: Datum): PrimitiveValue | undefined {
  return datum.kind === 'object' ? boxedValue(heap, datum) : undefined;
}

export function textOf(heap: Heap, datum: Datum): string | undefined {
  return datum.kind === 'text' ? datum.text : datum.kind === 'object' ? heap.string(datum) : undefined;
}

/** `Node#12`, `int[3]#7` */
export function identityOf(heap: Heap, object: ObjectValue): string {
  const name = simpleName(object.class.name);
  const sized = object.class.isArray ? name.replace('[]', `[${heap.length(object)}]`) : name;
  return object.id < FIRST_SCRATCH_ID ? `${sized}#${object.id}` : sized;
}

/** A field that a subclass hides is named with its class. */
function fieldsOf(heap: Heap, object: ObjectValue): Child[] {
  return object.class.instanceFields.map((field) => ({
    name: object.class.findField(field.name) === field ? field.name : `${simpleName(field.owner.name)}.${field.name}`,
    value: heap.field(object, field),
    place: { kind: 'field', object, field },
  }));
}

function isAtom(heap: Heap, object: ObjectValue): boolean {
  return (
    (heap.string(object) ?? unboxed(heap, object) ?? enumName(heap, object) ?? builderText(heap, object)) !== undefined
  );
}

function isRecord({ class: type }: ObjectValue): boolean {
  return type.superclass?.layout.name === 'java/lang/Record';
}

interface Named {
  readonly name: string;
  readonly value: Datum;
}

class Printer {
  private out = '';
  private readonly open: number[] = [];
  private readonly heap: Heap;

  constructor(
    private readonly source: ValueSource,
    private readonly width: number,
  ) {
    this.heap = source.heap;
  }

  print(datum: Datum): string {
    if (datum.kind === 'object') this.object(datum);
    else if (datum.kind === 'text') this.quote(datum.text);
    else if (datum.kind === 'null' || datum.kind === 'void') this.out += datum.kind;
    else if (datum.kind === 'char') this.out += charText(String.fromCharCode(datum.value));
    else this.out += (datum.kind === 'returnAddress' ? 'return to ' : '') + this.source.primitiveText(datum);
    return this.out;
  }

  private quote(text: string): void {
    const shown = text.slice(0, Math.max(this.width - this.out.length, 20));
    this.out += `"${shown.replace(/[\n\r\t"\\\p{Cs}]/gu, escaped)}"${shown.length < text.length ? '…' : ''}`;
  }

  private object(object: ObjectValue): void {
    const { heap } = this;
    const text = heap.string(object) ?? builderText(heap, object);
    if (text !== undefined) return this.quote(text);
    const boxed = unboxed(heap, object);
    const name = enumName(heap, object) ?? heap.classOfMirror(object)?.name.concat('.class');
    if (boxed) this.print(boxed);
    else if (name !== undefined) this.out += name;
    else if (this.open.length >= DEEPEST || this.open.includes(object.id)) this.out += identityOf(heap, object);
    else {
      this.open.push(object.id);
      this.structure(object);
      this.open.pop();
    }
  }

  private structure(object: ObjectValue): void {
    const { heap } = this;
    const type = object.class;
    const named = ({ name, value }: Named): void => {
      this.out += `${name}=`;
      this.print(value);
    };
    if (type.isArray) return this.list('[', heap.elements(object, 0, this.width), (value) => this.print(value), ']');
    if (isRecord(object))
      return this.list(`${type.name.replace(/.*[.$]\d*/, '')}[`, fieldsOf(heap, object), named, ']');
    const contents = contentsOf(heap, object);
    const [opening, closing] = contents?.kind === 'map' ? '{}' : '[]';
    if (contents) return this.list(opening, contents.items(), (item) => this.item(item), closing);

    this.out += identityOf(heap, object);
    const message = exceptionMessage(heap, object);
    const fields: Named[] = this.open.length > DEEPEST_FIELDS ? [] : fieldsOf(heap, object).filter(isTelling);
    if (message !== undefined) fields.unshift({ name: 'message', value: { kind: 'text', text: message } });
    if (fields.length > 0) this.list('{', fields, named, '}');
  }

  private item({ key, value }: Item): void {
    if (key) this.out = `${this.print(key.value)}=`;
    this.print(value);
  }

  private list<T>(opening: string, items: Iterable<T>, print: (item: T) => void, closing: string): void {
    let separator = '';
    this.out += opening;
    for (const item of items) {
      this.out += separator;
      separator = ', ';
      if (this.out.length >= this.width) {
        this.out += '…';
        break;
      }
      print(item);
    }
    this.out += closing;
  }
}

/** The program's own fields, and those of the JDK's small holders, such as Optional and AtomicInteger. */
function isTelling({ place }: Child): boolean {
  if (place?.kind !== 'field') return false;
  const { owner, member } = place.field;
  if (owner.layout.origin === 'jdk')
    return place.object.class.instanceFields.length <= 2 || /^(key|value)$/.test(member.name);
  return !(member.access & Access.synthetic);
}

function escaped(char: string): string {
  return ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Bare, as Java and jdb print it, if that can be read. */
function charText(char: string): string {
  if (/[\p{L}\p{N}\p{P}\p{S}]/u.test(char)) return char;
  return `'${char === ' ' ? char : escaped(char)}'`;
}
