// From the text of an argument to a value of its parameter's type.
import { Access } from '../../classfile/access.js';
import { classNameOf, isReference } from '../../classfile/descriptors.js';
import { boxClassName, boxedType } from '../../classfile/primitives.js';
import type { Primitive, Ref } from '../../layout/memory.js';
import { elementsOf, unquote } from '../../support/literals.js';
import { callStatic, callVirtual, construct } from '../calls.js';
import { initialize } from '../classes/initialization.js';
import { loadClass } from '../classes/loading.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { box } from '../heap/boxes.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';

export interface Argument {
  /** How far the parameter's type is from the one that the text suggests. The cheapest overload is called. */
  readonly cost: number;
  /** A primitive or null; else what makes the object, which may run the program's code. */
  readonly value: Primitive | (() => Task<Ref>);
}

/** The types that a literal may take, the most natural first, as Java chooses among overloads. */
const PRIMITIVES = 'ZIJDFSBC';
const BOX_COST = 10;
const STRING_COST = 20;
const SUPERTYPE_COST = 30;
/** Beyond the dimensions of any array type. */
const MOST_NESTING = 256;

const INTEGER_BITS: Readonly<Record<string, number | undefined>> = { B: 8, S: 16, I: 32, J: 64 };

function parseInteger(text: string, bits: number): bigint | undefined {
  const [, sign, digits, suffix] = /^([+-]?)(0x[\da-f]+|\d+)(l?)$/i.exec(text) ?? [];
  if (!digits || (suffix && bits < 64)) return undefined;
  const value = sign === '-' ? -BigInt(digits) : BigInt(digits);
  const signed = BigInt.asIntN(bits, value);
  // As in Java, a hexadecimal literal may fill all the bits.
  return signed === value || (/x/i.test(digits) && BigInt.asUintN(bits, value) === value) ? signed : undefined;
}

function parsePrimitive(written: string, type: string): Primitive | undefined {
  if (type === 'C') return unquote(written).length === 1 ? unquote(written).charCodeAt(0) : undefined;
  const text = written.replace(/(?<=[\da-f])_(?=[\da-f])/gi, '');
  if (type === 'Z') return /^(true|false)$/i.test(text) ? Number(text.length === 4) : undefined;
  const bits = INTEGER_BITS[type];
  if (bits) {
    const value = parseInteger(text, bits);
    return type === 'J' || value === undefined ? value : Number(value);
  }
  const [, number] = /^([+-]?(?:NaN|Infinity|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?))[fFdD]?$/.exec(text) ?? [];
  if (!number) return undefined;
  return type === 'F' ? Math.fround(Number(number)) : Number(number);
}

function primitiveArgument(text: string, type: string): Argument | undefined {
  const value = parsePrimitive(text, type);
  if (value === undefined) return undefined;
  const isNamed = type === 'F' && /\df$/i.test(text);
  return { value, cost: isNamed ? 0 : PRIMITIVES.indexOf(type) };
}

/** The object is made only when the call is, like all others. */
function made(cost: number, make: () => Ref): Argument {
  // eslint-disable-next-line require-yield
  function* value(): Task<Ref> {
    return make();
  }
  return { cost, value };
}

export function* valueOf({ value }: Argument): Task<Primitive> {
  return typeof value === 'function' ? yield* value() : value;
}

export function hasDefaultConstructor(type: RuntimeClass): boolean {
  return !(type.access & (Access.abstract | Access.interface)) && type.declaredMethod('<init>', '()V') !== undefined;
}

/** Reads arguments for the methods of one class loader. Each reader gives nothing if the text does not fit the type. */
export class ArgumentReader {
  constructor(
    private readonly vm: Vm,
    private readonly loader: Ref,
  ) {}

  *read(text: string, descriptor: string, depth = 0): Task<Argument | undefined> {
    if (!isReference(descriptor)) return primitiveArgument(text, descriptor);
    if (text === 'null') return { cost: 0, value: 0 };
    const type = depth < MOST_NESTING ? yield* this.load(classNameOf(descriptor)) : undefined;
    if (!type) return undefined;
    if (type.isArray) return yield* this.array(text, type, depth);
    if (type.name === 'java/lang/String') return this.string(text, STRING_COST);
    const primitive = boxedType(type.name);
    if (primitive) return this.boxed(text, primitive, BOX_COST);
    if (type.superclass?.name === 'java/lang/Enum') return this.constant(text, type);
    if (/^(new( |\(|$)|\{\}$)/.test(text)) return yield* this.constructed(text, type);
    return elementsOf(text) ? yield* this.list(text, type, depth) : this.inferred(text, type);
  }

  private *load(name: string): Task<RuntimeClass | undefined> {
    try {
      return yield* loadClass(this.vm, this.loader, name);
    } catch (error) {
      if (error instanceof JavaError) return undefined;
      throw error;
    }
  }

  private *elements(text: string, descriptor: string, depth: number): Task<Argument[] | undefined> {
    const texts = elementsOf(text);
    const elements: Argument[] = [];
    for (const each of texts ?? []) {
      const element = yield* this.read(each, descriptor, depth + 1);
      if (!element) return undefined;
      elements.push(element);
    }
    return texts && elements;
  }

  private *array(text: string, type: RuntimeClass, depth: number): Task<Argument | undefined> {
    const { heap, writer } = this.vm;
    const letter = type.name[1];
    const elements = yield* this.elements(text, type.name.slice(1), depth);
    function* value(): Task<Ref> {
      const array = heap.newArray(type, elements?.length ?? 0);
      for (const [index, element] of elements?.entries() ?? []) {
        writer.value(heap.elementAddress(array, index), letter, yield* valueOf(element));
      }
      return array;
    }
    return elements && { cost: elements.reduce((most, { cost }) => Math.max(most, cost), 0), value };
  }

  private *list(text: string, type: RuntimeClass, depth: number): Task<Argument | undefined> {
    const { vm } = this;
    const listType = yield* this.load('java/util/ArrayList');
    const elements = yield* this.elements(text, 'Ljava/lang/Object;', depth);
    if (!elements || !listType?.isSubtypeOf(type)) return undefined;
    const value = function* (): Task<Ref> {
      const list = yield* construct(vm, listType, '()V');
      for (const element of elements) yield* callVirtual(vm, list, 'add(Ljava/lang/Object;)Z', yield* valueOf(element));
      return list;
    };
    return { cost: SUPERTYPE_COST, value };
  }

  private string(text: string, cost: number): Argument {
    return made(text.startsWith('"') ? cost - STRING_COST : cost, () => this.vm.strings.create(unquote(text)));
  }

  private boxed(text: string, type: string, cost: number): Argument | undefined {
    const { vm } = this;
    const plain = primitiveArgument(text, type);
    if (!plain) return undefined;
    const owner = boxClassName(type);
    // The JDK's caches are what makes `==` hold between small boxes.
    const value = function* (): Task<Ref> {
      const primitive = yield* valueOf(plain);
      return vm.spec.jdk
        ? yield* callStatic(vm, owner, `valueOf(${type})L${owner};`, primitive)
        : box(vm, type, primitive);
    };
    return { cost: cost + plain.cost, value };
  }

  /** For Object, Number and the like: whatever the text looks like. */
  private inferred(text: string, type: RuntimeClass): Argument | undefined {
    const fits = (name: string): boolean => this.vm.classes.boot(name).isSubtypeOf(type);
    for (const primitive of text.startsWith("'") ? 'C' : /f$/i.test(text) ? 'IF' : 'ZIJD') {
      const argument = this.boxed(text, primitive, SUPERTYPE_COST);
      if (argument && fits(boxClassName(primitive))) return argument;
    }
    return fits('java/lang/String') ? this.string(text, SUPERTYPE_COST + STRING_COST) : undefined;
  }

  private constant(text: string, type: RuntimeClass): Argument | undefined {
    const { vm } = this;
    const field = type.fields.find(({ name, access }) => name === unquote(text) && access & Access.enum);
    if (!field) return undefined;
    const value = function* (): Task<Ref> {
      yield* initialize(vm, type);
      return vm.memory.i32(field.offset);
    };
    return { cost: BOX_COST, value };
  }

  /** `new` or `{}` for the parameter's own class, and `new a.B` for another. */
  private *constructed(text: string, wanted: RuntimeClass): Task<Argument | undefined> {
    const name = text.replace(/^new *|\(\)$|^\{\}$/g, '').replaceAll('.', '/');
    const isOwnName = name === '' || name === wanted.name.replace(/.*[/$]/, '');
    const type = isOwnName ? wanted : yield* this.load(name);
    if (!type?.isSubtypeOf(wanted) || !hasDefaultConstructor(type)) return undefined;
    return { cost: type === wanted ? 0 : BOX_COST, value: () => construct(this.vm, type, '()V') };
  }
}
