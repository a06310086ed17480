// `resume --set`: turns `x=5`, `node.next=null`, `Config.name="a"` or `cells[i]=true` into a store to guest memory.
import { isReference, javaTypeName } from '../classfile/descriptors.js';
import { storageSize } from '../layout/class-layout.js';
import { SLOT_SIZE } from '../layout/threads.js';
import type { ReplayClass } from '../replay/classes.js';
import type { Frame } from '../replay/frame.js';
import { rangeOf, type HeapPlace } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import type { ObjectValue, Value } from '../replay/values.js';
import { UserError } from '../support/errors.js';
import type { BranchStore } from '../trace/model.js';

interface Variable {
  readonly address: number;
  readonly descriptor: string;
  /** A local takes a whole slot, however small its type. */
  readonly size: number;
  readonly value: Value;
}

const NAME = String.raw`[\p{L}_$][\p{L}\p{N}_$]*`;
const SELECTOR = new RegExp(String.raw`^(.+?)\s*(?:\.\s*(${NAME})|\[([^[\]]+)\])$`, 'u');
const STRING_TYPES = /^Ljava\/(lang\/(String|Object|CharSequence|Comparable)|io\/Serializable);$/;
const INTEGER_BITS: Readonly<Record<string, number | undefined>> = { B: 8, S: 16, C: 16, I: 32, J: 64 };

/** Names mean what they do in the innermost frame of the program's own code, at the replay's position. */
export function resolveAssignment(replay: Replay, assignment: string): BranchStore {
  try {
    const [, target, text] = /^\s*([^=]+?)\s*=\s*([^]+?)\s*$/.exec(assignment) ?? [];
    if (!target) throw new UserError('expected variable=value');
    const scope = new Scope(replay);
    return scope.store(scope.variable(target), text);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`--set '${assignment}' at step ${replay.position}: ${error.message}.`);
  }
}

class Scope {
  private readonly frame?: Frame;

  constructor(private readonly replay: Replay) {
    const frames = replay.threads.current()?.frames() ?? [];
    this.frame = frames.find(({ method }) => method.owner.layout.origin === 'own') ?? frames.at(0);
  }

  store({ address, descriptor, size }: Variable, text: string): BranchStore {
    const bytes = Buffer.alloc(8);
    const mismatch = new UserError(`${text} is not a value of the type ${javaTypeName(descriptor)}`);
    if (/^".*"$/s.test(text)) {
      if (!STRING_TYPES.test(descriptor)) throw mismatch;
      return { address, text: unescaped(text.slice(1, -1)) };
    } else if (!isReference(descriptor)) {
      if (!writePrimitive(bytes, descriptor, text)) throw mismatch;
    } else if (text !== 'null') {
      if (/^[-+\d']/.test(text)) throw mismatch;
      const { value } = this.variable(text);
      const fits = ({ class: type }: ObjectValue): boolean =>
        this.replay.classes.all.some((wanted) => wanted.descriptor === descriptor && type.isSubtypeOf(wanted));
      if (value.kind === 'object' ? !fits(value) : value.kind !== 'null') throw mismatch;
      bytes.writeInt32LE(value.kind === 'object' ? value.address : 0);
    }
    return { address, bytes: [...bytes.subarray(0, size)] };
  }

  variable(text: string): Variable {
    const [, base, name, index] = SELECTOR.exec(text) ?? [];
    const found = base ? (name ? this.member(base, name) : this.element(base, index.trim())) : this.named(text);
    if (found) return found;
    const locals = this.frame?.locals().flatMap(({ variable }) => variable?.name ?? []) ?? [];
    const hint =
      locals.length > 0 ? `the locals there are ${locals.join(', ')}` : 'locals have names only with javac -g';
    throw new UserError(name ? `${base} has no field ${name}` : `there is no variable ${text}; ${hint}`);
  }

  private named(name: string): Variable | undefined {
    const { frame } = this;
    const local = frame?.locals().find(({ variable }) => variable?.name === name);
    if (frame && local?.variable) {
      const { descriptor } = local.variable;
      const size = Math.max(storageSize(descriptor[0]), SLOT_SIZE);
      return { address: frame.address + local.slot * SLOT_SIZE, descriptor, size, value: local.value };
    }
    const owner = frame?.method.owner;
    const outer = this.replay.classes.all.filter((type) => owner?.name.startsWith(`${type.name}$`)).reverse();
    return [owner, ...outer].map((type) => type && this.field(type, name, frame?.thisObject())).find(Boolean);
  }

  private member(base: string, name: string): Variable | undefined {
    const dotted = (text: string): string => `.${text.replaceAll('$', '.')}`;
    const types = this.replay.classes
      .loadedAt(this.replay.position)
      .filter((type) => dotted(type.name).endsWith(dotted(base)));
    const type = types.find(({ layout }) => layout.origin === 'own') ?? types.at(0);
    if (type && !this.named(base)) return this.field(type, name);
    const object = this.object(base);
    return this.field(object.class, name, object);
  }

  private element(base: string, indexText: string): Variable {
    const array = this.object(base);
    if (!array.class.isArray) throw new UserError(`${base} is not an array`);
    const value = /^-?\d+$/.test(indexText)
      ? ({ kind: 'int', value: Number(indexText) } as const)
      : this.variable(indexText).value;
    const index = value.kind === 'int' ? value.value : NaN;
    const length = this.replay.heap.length(array);
    if (!(index >= 0 && index < length))
      throw new UserError(`${indexText} is no index of ${base}, of length ${length}`);
    return this.inHeap({ kind: 'element', array, index }, array.class.descriptor.slice(1));
  }

  private object(text: string): ObjectValue {
    const value = (text === 'this' && this.frame?.thisObject()) || this.variable(text).value;
    if (value.kind === 'object') return value;
    throw new UserError(`${text} is ${value.kind === 'null' ? 'null' : 'not an object'}`);
  }

  private field(type: ReplayClass, name: string, object?: ObjectValue): Variable | undefined {
    const field = type.findField(name);
    if (field?.isStatic && this.replay.heap.isLoaded(field.owner))
      return this.inHeap({ kind: 'static', field }, field.descriptor);
    if (!field || field.isStatic || !object?.class.isSubtypeOf(type)) return undefined;
    return this.inHeap({ kind: 'field', object, field }, field.descriptor);
  }

  private inHeap(place: HeapPlace, descriptor: string): Variable {
    const { address, length } = rangeOf(place);
    return { address, descriptor, size: length, value: this.replay.heap.read(place) };
  }
}

function unescaped(text: string): string {
  const controls: Readonly<Record<string, string | undefined>> = {
    n: '\n',
    t: '\t',
    r: '\r',
    b: '\b',
    f: '\f',
    0: '\0',
  };
  return text.replace(/\\(?:u([\da-f]{4})|([^]))/gi, (_, code: string | undefined, char: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : (controls[char] ?? char),
  );
}

/** False if `text` is no literal that the type can hold. */
function writePrimitive(bytes: Buffer, type: string, text: string): boolean {
  const bits = INTEGER_BITS[type];
  if (type === 'Z') {
    bytes[0] = Number(text === 'true');
    return text === 'true' || text === 'false';
  }
  if (!bits) {
    if (!/^(NaN|[-+]?(Infinity|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?[fFdD]?))$/.test(text)) return false;
    bytes[type === 'F' ? 'writeFloatLE' : 'writeDoubleLE'](parseFloat(text));
    return true;
  }
  const char = /^'.+'$/.test(text) ? unescaped(text.slice(1, -1)) : '';
  const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0|[1-9]\d*)l?$/i.exec(text.replaceAll('_', '')) ?? [];
  if (char.length !== 1 && !digits) return false;
  const value = digits ? BigInt(digits) * (sign === '-' ? -1n : 1n) : BigInt(char.charCodeAt(0));
  bytes.writeBigInt64LE(BigInt.asIntN(64, value));
  return value === (type === 'C' ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value));
}
