// Values as text: as Java prints them, or in a form by which the results of different classes can be compared.
import { createHash } from 'node:crypto';
import { isReference, PRIMITIVE_NAMES } from '../../classfile/descriptors.js';
import type { Primitive, Ref } from '../../layout/memory.js';
import { primitiveText } from '../../support/float-text.js';
import { call, findMethod } from '../calls.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { unbox } from '../heap/boxes.js';
import type { Task } from '../task.js';
import type { Vm } from '../vm.js';

/** Deeper values would overflow the host's stack. */
const MOST_DEPTH = 256;
/** In the comparable form, a longer primitive array is its start, its length and a hash. */
const MOST_ELEMENTS = 1000;
const FIRST_ELEMENTS = 10;

export class ValuePrinter {
  private readonly enclosing = new Set<Ref>();

  /**
   * What is `comparable` depends neither on the JDK nor on class names and identity hashes: an object with no
   * `toString` of its own is its fields.
   */
  constructor(
    private readonly vm: Vm,
    private readonly isComparable: boolean,
  ) {}

  /** As `String.valueOf` has it, and for an array as `Arrays.deepToString`. `type` is a descriptor. */
  *text(type: string, value: Primitive): Task<string> {
    const { enclosing, vm } = this;
    if (!isReference(type)) {
      return primitiveText(PRIMITIVE_NAMES[type], value, this.isComparable ? undefined : vm.spec.jdk?.version);
    }
    const object = Number(value);
    if (object === 0) return 'null';
    const actual = vm.classes.of(object);
    if (actual.name === 'java/lang/String') return vm.strings.text(object);
    const boxed = unbox(vm, object);
    if (boxed) return yield* this.text(boxed.type, boxed.value);
    if (enclosing.has(object) || enclosing.size === MOST_DEPTH) return actual.isArray ? '[...]' : '{...}';
    enclosing.add(object);
    const text = yield* actual.isArray ? this.array(object, actual.name[1]) : this.object(object, actual);
    enclosing.delete(object);
    return text;
  }

  private *array(array: Ref, type: string): Task<string> {
    const { heap, memory } = this.vm;
    const length = memory.arrayLength(array);
    const addressOf = (index: number): number => heap.elementAddress(array, index);
    const isHashed = this.isComparable && !isReference(type) && length > MOST_ELEMENTS;
    const texts = [];
    for (let index = 0; index < (isHashed ? FIRST_ELEMENTS : length); index++) {
      texts.push(yield* this.text(type, memory.read(addressOf(index), type)));
    }
    if (isHashed) {
      const hash = createHash('sha256').update(memory.bytes.subarray(addressOf(0), addressOf(length)));
      texts.push(`… ${length} in all, hash ${hash.digest('hex').slice(0, 16)}`);
    }
    return `[${texts.join(', ')}]`;
  }

  private *object(object: Ref, type: RuntimeClass): Task<string> {
    const { vm } = this;
    // The bare runtime's Object has none.
    const toString = findMethod(type, 'toString()Ljava/lang/String;');
    if (toString && (toString.owner.superclass || !this.isComparable)) {
      return vm.strings.textOrUndefined(Number(yield* call(vm, toString, object))) ?? 'null';
    }
    if (!this.isComparable) return `${type.javaName}@${vm.core.identityHash(object).toString(16)}`;
    const texts = [];
    for (let owner: RuntimeClass | undefined = type; owner?.layout.origin === 'own'; owner = owner.superclass) {
      for (const field of owner.fields.filter(({ isStatic }) => !isStatic)) {
        texts.push(
          `${field.name}=${yield* this.text(field.type, vm.memory.read(field.addressIn(object), field.type))}`,
        );
      }
    }
    return `{${texts.join(', ')}}`;
  }
}
