// The effect of each instruction on the types in a frame (JVMS §4.10.1.9). The verifier's two halves, the stack map
// writer and the slot kinds all run this one function. Its checks come in HotSpot's order, so that code with several
// faults is refused for the same one.
import { Access } from '../access.js';
import type { Handler } from '../attributes.js';
import { u2At } from '../bytes.js';
import { type ConstantPool, type MemberRef, Tag } from '../constant-pool.js';
import { descriptorOf, isReference, parseMethodDescriptor } from '../descriptors.js';
import type { Instruction } from '../instructions.js';
import { Op } from '../op.js';
import { ARRAY_TYPES, OPCODES } from '../opcodes.js';
import { Frame } from './frame.js';
import { BAD_OPERAND, expecting, SlotChecks } from './slot-checks.js';
import { detailOf, OBJECT, Sort, sortOf, THROWABLE, type Type, typeWith } from './types.js';

/** By the position of an array load or store in its group: the elements that it takes, and the older verifier's word. */
const ARRAY_ELEMENTS = [
  ['I', 'ints'],
  ['J', 'longs'],
  ['F', 'floats'],
  ['D', 'doubles'],
  ['L[', 'objects or arrays'],
  ['BZ', 'bytes or Booleans'],
  ['C', 'chars'],
  ['S', 'shorts'],
];

const CONSTANT_DESCRIPTORS: Partial<Record<Tag, string>> = {
  [Tag.integer]: 'I',
  [Tag.float]: 'F',
  [Tag.long]: 'J',
  [Tag.double]: 'D',
  [Tag.string]: 'Ljava/lang/String;',
  [Tag.class]: 'Ljava/lang/Class;',
  [Tag.methodHandle]: 'Ljava/lang/invoke/MethodHandle;',
  [Tag.methodType]: 'Ljava/lang/invoke/MethodType;',
};

/** The type of what `ldc` would push; undefined if the entry cannot be loaded. */
export function constantDescriptor(pool: ConstantPool, index: number): string | undefined {
  return pool.tag(index) === Tag.dynamic ? pool.dynamic(index).descriptor : CONSTANT_DESCRIPTORS[pool.tag(index)];
}

export class Transfer extends SlotChecks {
  private readonly pool: ConstantPool = this.subject.owner.pool;
  private readonly self: Type = this.types.named(this.subject.owner.name);

  entryFrame(): Frame {
    const { owner, method } = this.subject;
    const frame = new Frame();
    if (!(method.access & Access.static) && method.name !== '<clinit>') {
      frame.thisUninitialized = method.name === '<init>' && owner.name !== OBJECT && !this.types.erased;
      frame.store(0, frame.thisUninitialized ? Sort.uninitializedThis : this.self);
    }
    for (const parameter of parseMethodDescriptor(method.descriptor).parameters) {
      frame.store(frame.locals.length, this.types.of(parameter));
    }
    return frame;
  }

  caughtBy({ catchType }: Handler): Type {
    return this.types.named(catchType === 0 ? THROWABLE : this.pool.className(catchType));
  }

  /** Changes `frame` from the state before the instruction to the state after it. */
  execute(instruction: Instruction, frame: Frame): void {
    const { op, pc, slot = 0, index = 0, value = 0 } = instruction;
    const { family, pops, pushes } = OPCODES[op];
    const { types, pool } = this;
    this.pc = pc;
    this.frame = frame;
    if (family === 'load') return this.push(this.local(slot, pushes));
    if (family === 'store') return this.store(slot, pops);
    if (family === 'invoke') return this.invoke(op, index);
    if (family === 'field') return this.accessField(op, pool.member(index));
    if (family === 'stack') return this.shuffle(pops, pushes);
    if (family === 'return') return this.return(pops);
    if (op >= Op.iaload && op <= Op.saload) return this.loadElement(op);
    if (op >= Op.iastore && op <= Op.sastore) return this.storeElement(op);
    switch (op) {
      case Op.ldc:
      case Op.ldc_w:
      case Op.ldc2_w:
        return this.push(types.of(constantDescriptor(pool, index) ?? 'I'));
      case Op.aconst_null:
        return this.push(Sort.null);
      case Op.iinc:
        this.local(slot, 'I');
        return frame.store(slot, Sort.int);
      case Op.i2b:
      case Op.i2c:
      case Op.i2s:
        this.pop('I');
        return this.push(types.of('BCS'[op - Op.i2b]));
      case Op.jsr:
      case Op.jsr_w:
        return this.push(typeWith(Sort.returnAddress, pc + instruction.length));
      case Op.ret:
        if (sortOf(frame.local(slot)) === Sort.returnAddress) return;
        return this.mismatch(frame.local(slot), 'returnAddress', `Register ${slot} does not contain return address`);
      case Op.new:
        return this.push(types.erased ? Sort.null : typeWith(Sort.uninitialized, pc));
      case Op.newarray:
        this.pop('I');
        return this.push(types.named(`[${ARRAY_TYPES[value] ?? 'I'}`));
      case Op.anewarray:
        this.pop('I');
        return this.push(types.named(`[${descriptorOf(pool.className(index))}`));
      case Op.multianewarray:
        for (let i = 0; i < value; i++) this.pop('I');
        return this.push(types.named(pool.className(index)));
      case Op.arraylength:
        this.popArray(op, '', 'array');
        return this.push(Sort.int);
      case Op.athrow:
        this.popAs(types.named(THROWABLE), 'Can only throw Throwable objects', 'object');
        return;
      case Op.checkcast:
      case Op.instanceof:
        this.popAs(types.named(OBJECT));
        return this.push(op === Op.checkcast ? types.named(pool.className(index)) : types.of('Z'));
    }
    for (let i = pops.length - 1; i >= 0; i--) this.pop(pops[i]);
    if (pushes) this.push(types.of(pushes));
  }

  /** Gives the descriptor of the elements, or nothing for null. Empty `letters` admit any element. */
  private popArray(op: Op, letters: string, legacyName: string): string {
    const array = this.pop('A', legacyName);
    const name = this.types.nameOf(array);
    if (name[0] === '[' && (!letters || letters.includes(name[1]))) return name.slice(1);
    if (array !== Sort.null) {
      const expected = !letters
        ? 'an array'
        : isReference(letters)
          ? 'an array of references'
          : [...letters].map((letter) => `'[${letter}'`).join(' or ');
      this.mismatch(array, expected, `${BAD_OPERAND} in ${Op[op]}`, expecting(legacyName));
    }
    return '';
  }

  private popElement(op: Op, position: number): string {
    const [letters, noun] = ARRAY_ELEMENTS[position];
    this.pop('I');
    return this.popArray(op, letters, `array of ${noun}`);
  }

  private loadElement(op: Op): void {
    const element = this.popElement(op, op - Op.iaload);
    if (op === Op.aaload) this.push(element ? this.types.of(element) : Sort.null);
    else this.push(this.types.of(op === Op.baload ? 'I' : ARRAY_ELEMENTS[op - Op.iaload][0]));
  }

  private storeElement(op: Op): void {
    if (op === Op.aastore) this.popAs(this.types.named(OBJECT));
    else this.pop(OPCODES[op].pops[2]);
    this.popElement(op, op - Op.iastore);
  }

  private return(letter: string): void {
    const { returns } = parseMethodDescriptor(this.subject.method.descriptor);
    const legacy = 'Wrong return type in function';
    if (letter) {
      const found = letter === 'A' ? this.pop(letter) : this.popAs(this.types.of(letter));
      if (returns === 'V') this.mismatch(found, 'void', 'Method does not expect a return value', legacy);
      else this.require(found, this.types.of(returns), 'Bad return type', legacy);
    } else if (returns !== 'V') {
      const expected = this.types.describe(this.types.of(returns));
      this.fault({ message: 'Method expects a return value', legacy, expected, found: 'void' });
    } else if (this.frame.thisUninitialized && this.subject.method.name === '<init>') {
      this.fault({
        message: 'Constructor must call super() or this() before return',
        legacy: 'Constructor must call super() or this()',
      });
    }
  }

  private checkProtected(member: MemberRef, found: Type, what: string): void {
    if (found === this.self || sortOf(found) !== Sort.object) return;
    const message = `Bad access to protected ${what}`;
    this.assumptions?.push({
      pc: this.pc,
      found,
      expected: this.self,
      message,
      legacy: 'Bad access to protected data',
      member,
    });
  }

  private accessField(op: Op, field: MemberRef): void {
    const type = this.types.of(field.descriptor);
    const legacy = 'Incompatible type for getting or setting field';
    if (op === Op.putstatic || op === Op.putfield) this.popAs(type, 'Bad type in putfield/putstatic');
    if (op === Op.getfield) {
      this.checkProtected(field, this.popAs(this.types.named(field.owner), legacy), 'data in getfield');
    } else if (op === Op.putfield) {
      let object = this.popSlot();
      // A constructor may set its class's own fields before it calls super(), as inner classes do.
      if (object === Sort.uninitializedThis && this.declares(field)) object = this.self;
      const wording = sortOf(object) === Sort.object ? legacy : expecting('object/array');
      this.require(object, this.types.named(field.owner), `${BAD_OPERAND} in putfield`, wording);
      this.checkProtected(field, object, 'data in putfield');
    }
    if (op === Op.getstatic || op === Op.getfield) this.push(type);
  }

  private declares({ owner, name, descriptor }: MemberRef): boolean {
    const { fields, name: className } = this.subject.owner;
    return owner === className && fields.some((field) => field.name === name && field.descriptor === descriptor);
  }

  private invoke(op: Op, index: number): void {
    const { types } = this;
    const member = op === Op.invokedynamic ? undefined : this.pool.member(index);
    const { parameters, returns } = parseMethodDescriptor((member ?? this.pool.dynamic(index)).descriptor);
    if (member && op === Op.invokespecial && member.name !== '<init>') this.checkSpecialOwner(member.owner, index);
    for (let i = parameters.length - 1; i >= 0; i--)
      this.popAs(types.of(parameters[i]), 'Incompatible argument to function');
    if (member?.name === '<init>') this.initialize(member);
    else if (op === Op.invokespecial) this.popAs(this.self, 'Incompatible object argument for invokespecial');
    else if (member && op !== Op.invokestatic) {
      const receiver = this.popAs(types.named(member.owner), 'Incompatible object argument for function call');
      const clonesArray = member.name === 'clone' && member.owner === OBJECT && types.nameOf(receiver)[0] === '[';
      if (op === Op.invokevirtual && !clonesArray) this.checkProtected(member, receiver, 'data in invokevirtual');
    }
    if (returns !== 'V') this.push(types.of(returns));
  }

  private checkSpecialOwner(className: string, index: number): void {
    const { name, superName, interfaces } = this.subject.owner;
    if (this.types.erased || className === name || className === superName || interfaces.includes(className)) return;
    const bad = 'Bad invokespecial instruction:';
    const legacy = 'Illegal use of nonvirtual function call';
    this.require(
      this.self,
      this.types.named(className),
      `${bad} current class isn't assignable to reference class.`,
      legacy,
    );
    if (this.pool.tag(index) === Tag.interfaceMethodref) {
      this.fault({ message: `${bad} interface method reference is in an indirect superinterface.`, legacy });
    }
  }

  private initialize(constructor: MemberRef): void {
    const { owner, code } = this.subject;
    const object = this.pop('A', 'unitialized object');
    if (this.types.erased) return;
    const legacy = 'Call to wrong initialization method';
    const called = this.types.named(constructor.owner);
    if (object === Sort.uninitializedThis) {
      if (constructor.owner !== owner.name && constructor.owner !== owner.superName) {
        this.mismatch(called, `'${owner.name}' or '${owner.superName}'`, 'Bad <init> method call', legacy);
      }
      this.frame.thisUninitialized = false;
      this.frame.replace(object, this.self);
    } else if (sortOf(object) === Sort.uninitialized) {
      const created = this.pool.className(u2At(code.bytes, detailOf(object) + 1));
      if (created !== constructor.owner) this.mismatch(called, `'${created}'`, 'Call to wrong <init> method', legacy);
      this.checkProtected(constructor, called, '<init> method');
      this.frame.replace(object, called);
    } else {
      this.mismatch(
        object,
        'an uninitialized object',
        'Bad operand type when invoking <init>',
        expecting('unitialized object'),
      );
    }
  }
}
