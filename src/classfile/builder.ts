import { Access } from './access.js';
import { ByteWriter } from './bytes.js';
import { STACK_MAP_VERSION } from './class-file.js';
import { CodeBuilder } from './code-builder.js';
import { ClassFormatError } from './errors.js';
import { Dataflow } from './flow/dataflow.js';
import { Frame } from './flow/frame.js';
import { Fault } from './flow/problem.js';
import type { Declaration, Subject } from './flow/slot-checks.js';
import { writeStackMap } from './flow/stack-map.js';
import { Transfer } from './flow/transfer.js';
import { OBJECT, THROWABLE, TypeTable } from './flow/types.js';
import { localsNeeded } from './instructions.js';
import { Op } from './op.js';
import { PoolBuilder } from './pool-builder.js';
import { type AttributeParts, type MemberParts, writeAttributes, writeClass } from './writer.js';

export interface ClassHeader {
  name: string;
  /** Default: Object, and none for Object itself. */
  superName?: string;
  interfaces?: string[];
  /** Default: public and super. */
  access?: number;
  /** Default: 55. */
  major?: number;
  minor?: number;
}

interface Draft extends Declaration, MemberParts {
  code?: CodeBuilder;
}

const MAX_SLOTS = 0xffff;

/** Builds a class, and computes each method's max stack, max locals and stack map. It does not verify the code. */
export class ClassBuilder {
  readonly pool = new PoolBuilder();
  private readonly header: Omit<Required<ClassHeader>, 'superName'> & { superName: string | undefined };
  private readonly fields: Draft[] = [];
  private readonly methods: Draft[] = [];
  private readonly attributes: AttributeParts[] = [];

  constructor({
    name,
    superName = name === OBJECT ? undefined : OBJECT,
    interfaces = [],
    access = Access.public | Access.super,
    major = 55,
    minor = 0,
  }: ClassHeader) {
    this.header = { name, superName, interfaces, access, major, minor };
    this.pool.class(name);
    if (superName) this.pool.class(superName);
  }

  get name(): string {
    return this.header.name;
  }

  field(access: number, name: string, descriptor: string): this {
    this.fields.push(this.draft(access, name, descriptor));
    return this;
  }

  /** Without `assemble` the method has no code, as a native or abstract one. */
  method(access: number, name: string, descriptor: string, assemble?: (code: CodeBuilder) => unknown): this {
    const method = this.draft(access, name, descriptor);
    assemble?.((method.code = new CodeBuilder(this.pool)));
    this.methods.push(method);
    return this;
  }

  /** A public constructor that only calls the superclass's. */
  defaultConstructor(): this {
    const { superName } = this.header;
    return this.method(Access.public, '<init>', '()V', (code) => {
      if (superName) code.op(Op.aload_0).invoke(Op.invokespecial, superName, '<init>', '()V');
      code.return();
    });
  }

  /** An attribute of the class. */
  attribute(name: string, data: Uint8Array): this {
    this.attributes.push({ nameIndex: this.pool.utf8(name), data });
    return this;
  }

  build(): Uint8Array {
    const { pool, header, fields, attributes } = this;
    const owner = { ...header, fields, pool: pool.snapshot() };
    const methods = this.methods.map((method) => {
      if (!method.code) return method;
      const code = { ...method.code.finish(), maxStack: MAX_SLOTS, maxLocals: MAX_SLOTS };
      return { ...method, attributes: [this.codeAttribute({ owner, method, code })] };
    });
    const thisIndex = pool.class(header.name);
    const superIndex = header.superName ? pool.class(header.superName) : 0;
    const interfaceIndexes = header.interfaces.map((name) => pool.class(name));
    return writeClass({ ...header, pool, thisIndex, superIndex, interfaceIndexes, fields, methods, attributes });
  }

  private draft(access: number, name: string, descriptor: string): Draft {
    const { pool } = this;
    return {
      access,
      name,
      descriptor,
      nameIndex: pool.utf8(name),
      descriptorIndex: pool.utf8(descriptor),
      attributes: [],
    };
  }

  private codeAttribute(subject: Subject): AttributeParts {
    const { pool } = this;
    const { bytes, handlers } = subject.code;
    const transfer = new Transfer(subject, new TypeTable(), true);
    const flow = new Dataflow(transfer);
    try {
      flow.solve();
    } catch (error) {
      throw error instanceof Fault ? new ClassFormatError(error.problem.message) : error;
    }
    const entry = transfer.entryFrame();
    // A stack map cannot describe a return address.
    const frames = this.header.major >= STACK_MAP_VERSION && !flow.hasSubroutines ? declareFrames(flow, transfer) : [];
    const attributes: AttributeParts[] = [];
    if (frames.length > 0) {
      attributes.push({
        data: writeStackMap(entry, frames, transfer.types, pool),
        nameIndex: pool.utf8('StackMapTable'),
      });
    }
    const maxStack = frames.reduce(
      (most, [, { stack }]) => Math.max(most, stack.length),
      Math.max(transfer.deepest, Math.min(handlers.length, 1)),
    );
    const maxLocals = flow.instructions.reduce(
      (most, at) => Math.max(most, at ? localsNeeded(at) : 0),
      entry.locals.length,
    );
    if (Math.max(maxStack, maxLocals) > MAX_SLOTS)
      throw new ClassFormatError(`The code needs more than ${MAX_SLOTS} slots`);
    const out = new ByteWriter().u2(maxStack).u2(maxLocals).u4(bytes.length).put(bytes);
    out.list(handlers, ({ start, end, handler, catchType }) => out.u2(start).u2(end).u2(handler).u2(catchType));
    return { nameIndex: pool.utf8('Code'), data: writeAttributes(out, attributes).finish() };
  }
}

/**
 * The type checker looks at dead code too, which has no types to infer and need not have any that fit. So each dead
 * stretch is overwritten with `nop`s and an `athrow`, which one frame makes valid, and no pc moves.
 */
function declareFrames(flow: Dataflow, { subject, types }: Transfer): [number, Frame][] {
  const { bytes } = subject.code;
  const frames: [number, Frame][] = [];
  for (let pc = 0; pc < bytes.length;) {
    const [frame] = flow.framesAt(pc);
    const start = pc;
    if (frame) {
      if (flow.targets.has(pc)) frames.push([pc, frame]);
      for (const { length } of flow.blockAt(start)) pc += length;
    } else if (flow.instructions[pc]) {
      while (pc < bytes.length && flow.framesAt(pc).length === 0) bytes[pc++] = Op.nop;
      bytes[pc - 1] = Op.athrow;
      frames.push([start, new Frame([], [types.named(THROWABLE)])]);
    } else break;
  }
  return frames;
}
