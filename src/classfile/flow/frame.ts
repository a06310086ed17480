import { halfOf, isHalf, isTwoSlot, Sort, type Type } from './types.js';

/** The types in a method's locals and on its operand stack, one per slot. */
export class Frame {
  /** Counts changes to the locals, so that a handler is looked at again only after one. */
  revision = 0;

  constructor(
    /** Locals past the end are `top`. */
    readonly locals: Type[] = [],
    readonly stack: Type[] = [],
    /** A constructor has yet to call another. */
    public thisUninitialized = false,
  ) {}

  get size(): number {
    return this.locals.length + this.stack.length;
  }

  copy(): Frame {
    return new Frame(this.locals.slice(), this.stack.slice(), this.thisUninitialized);
  }

  local(slot: number): Type {
    return slot < this.locals.length ? this.locals[slot] : Sort.top;
  }

  /** Writing over half of a long or double ruins the other half. */
  store(slot: number, type: Type): void {
    const { locals } = this;
    const last = isTwoSlot(type) ? slot + 1 : slot;
    while (locals.length <= last) locals.push(Sort.top);
    if (locals[slot] === type) return;
    if (isHalf(locals[slot])) locals[slot - 1] = Sort.top;
    if (isTwoSlot(locals[last])) locals[last + 1] = Sort.top;
    locals[slot] = type;
    if (last > slot) locals[last] = halfOf(type);
    this.revision++;
  }

  replace(old: Type, type: Type): void {
    for (const slots of [this.locals, this.stack]) {
      for (let i = slots.indexOf(old); i >= 0; i = slots.indexOf(old, i + 1)) slots[i] = type;
    }
    this.revision++;
  }

  some(test: (type: Type) => boolean): boolean {
    return this.locals.some(test) || this.stack.some(test);
  }

  /** What an exception handler starts with. It shares this frame's locals. */
  catching(exception: Type): Frame {
    return new Frame(this.locals, [exception], this.thisUninitialized);
  }
}
