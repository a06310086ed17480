// The classes of a run. These do not depend on the position, and class files are parsed only when asked about.
import { Access } from '../classfile/access.js';
import { type Code, lineAt, type LineNumber, lineNumbers, readCode, sourceFile } from '../classfile/attributes.js';
import { type LocalVariable, localVariables } from '../classfile/attributes.js';
import type { ClassFile, Member } from '../classfile/class-file.js';
import { ARRAY_SUPERTYPES, descriptorOf, letterOf } from '../classfile/descriptors.js';
import { type Instruction, instructionsOf } from '../classfile/instructions.js';
import { readClass } from '../classfile/reader.js';
import { type SlotKinds, slotKinds, type StackEffect } from '../classfile/slot-kinds.js';
import { GUEST_BASE } from '../layout/address-space.js';
import { type ClassLayout, displayName } from '../layout/class-layout.js';
import type { TraceReader } from '../trace/reader.js';
import type { Source } from '../trace/schema.js';

export interface ReplayField {
  readonly owner: ReplayClass;
  /** In the class file's order. */
  readonly index: number;
  readonly member: Member;
  readonly name: string;
  readonly descriptor: string;
  readonly isStatic: boolean;
  /** In an instance; or a static's address. */
  readonly offset: number;
}

/** There is one object for each method, so `===` compares them. */
export class ReplayMethod {
  private parsed?: { code: Code | undefined };
  private listing?: Instruction[];
  private byPc?: Map<number, Instruction>;
  private variableTable?: LocalVariable[];
  private analysed?: SlotKinds;
  private readonly effectByPc = new Map<number, StackEffect>();
  private readonly lineByPc = new Map<number, number | undefined>();

  constructor(
    readonly owner: ReplayClass,
    readonly id: number,
  ) {}

  get member(): Member {
    return this.owner.requireFile().methods[this.id - this.owner.layout.firstMethod];
  }

  get name(): string {
    return this.member.name;
  }

  get descriptor(): string {
    return this.member.descriptor;
  }

  /** `a.b.Outer$Inner.name` */
  get qualifiedName(): string {
    return `${this.owner.name}.${this.name}`;
  }

  get isStatic(): boolean {
    return (this.member.access & Access.static) !== 0;
  }

  /** Absent if it is native or abstract. */
  get code(): Code | undefined {
    return (this.parsed ??= { code: readCode(this.owner.requireFile(), this.member) }).code;
  }

  get instructions(): readonly Instruction[] {
    return (this.listing ??= this.code ? instructionsOf(this.code.bytes) : []);
  }

  get lines(): readonly LineNumber[] {
    return this.code ? lineNumbers(this.code) : [];
  }

  get variables(): readonly LocalVariable[] {
    return (this.variableTable ??= this.code ? localVariables(this.owner.requireFile(), this.code) : []);
  }

  get kinds(): SlotKinds | undefined {
    return (this.analysed ??= slotKinds(this.owner.requireFile(), this.member));
  }

  /** The operand slots that the instruction at `pc` pops and pushes; none where there is no instruction. */
  effectAt(pc: number): StackEffect {
    let effect = this.effectByPc.get(pc);
    if (!effect) this.effectByPc.set(pc, (effect = this.kinds?.effectAt(pc) ?? { pops: 0, pushes: 0 }));
    return effect;
  }

  instructionAt(pc: number): Instruction | undefined {
    return (this.byPc ??= new Map(this.instructions.map((instruction) => [instruction.pc, instruction]))).get(pc);
  }

  lineAt(pc: number): number | undefined {
    if (!this.lineByPc.has(pc)) this.lineByPc.set(pc, this.code && lineAt(this.code, pc));
    return this.lineByPc.get(pc);
  }

  /** The variable that is in scope in a slot before the instruction at `pc`. */
  variableAt(slot: number, pc: number): LocalVariable | undefined {
    return this.variables.find((row) => row.slot === slot && pc >= row.start && pc < row.start + row.length);
  }

  /** The pcs of the instructions that pass a test: what a search marks. */
  pcsWhere(test: (instruction: Instruction) => boolean): number[] {
    return this.instructions.filter(test).map(({ pc }) => pc);
  }
}

/** A class, interface, array type or primitive type. It exists from position `layout.step`. */
export class ReplayClass {
  readonly id: number;
  /** Neither from the JDK nor made by the VM. */
  readonly isOwn: boolean;
  private shownName?: string;
  private parsed?: { file: ClassFile | undefined };
  private allSupertypes?: ReplayClass[];
  private declaredMethods?: ReplayMethod[];
  private declaredFields?: ReplayField[];
  private allInstanceFields?: ReplayField[];
  private fieldsByName?: Map<string, ReplayField | undefined>;

  constructor(
    private readonly classes: Classes,
    readonly layout: ClassLayout,
  ) {
    this.id = layout.id;
    this.isOwn = layout.origin === 'own';
  }

  /** As users see it: `a.b.Outer$Inner`, `int[]`. The internal form is `layout.name`. */
  get name(): string {
    return (this.shownName ??= displayName(this.layout.name));
  }

  /** `I`, `[I`, `Ljava/lang/String;` */
  get descriptor(): string {
    const { kind, name } = this.layout;
    return (kind === 'primitive' && letterOf(name)) || descriptorOf(name);
  }

  /** Absent for array and primitive types. */
  get file(): ClassFile | undefined {
    return (this.parsed ??= { file: this.classes.readFile(this.layout) }).file;
  }

  requireFile(): ClassFile {
    if (!this.file) throw this.classes.trace.damaged(`it has no class file for ${this.name}`);
    return this.file;
  }

  get superclass(): ReplayClass | undefined {
    return this.layout.superclass ? this.classes.byId(this.layout.superclass) : undefined;
  }

  get interfaces(): ReplayClass[] {
    return this.layout.interfaces.map((id) => this.classes.byId(id));
  }

  get isArray(): boolean {
    return this.layout.kind === 'array';
  }

  get component(): ReplayClass | undefined {
    return this.layout.component ? this.classes.byId(this.layout.component) : undefined;
  }

  /** Itself, its superclasses, and then all their interfaces. */
  get supertypes(): readonly ReplayClass[] {
    if (this.allSupertypes) return this.allSupertypes;
    const types = new Set<ReplayClass>([this]);
    for (const type of types) if (type.superclass) types.add(type.superclass);
    for (const type of types) for (const parent of type.interfaces) types.add(parent);
    return (this.allSupertypes = [...types]);
  }

  /** Those it declares, in the class file's order. */
  get methods(): readonly ReplayMethod[] {
    const { firstMethod, methodCount: length } = this.layout;
    return (this.declaredMethods ??= Array.from({ length }, (_, index) => new ReplayMethod(this, firstMethod + index)));
  }

  /** Those it declares, static or not, in the class file's order. */
  get fields(): readonly ReplayField[] {
    return (this.declaredFields ??= (this.file?.fields ?? []).map((member, index) => ({
      owner: this,
      index,
      member,
      name: member.name,
      descriptor: member.descriptor,
      isStatic: (member.access & Access.static) !== 0,
      offset: this.layout.fieldOffsets[index],
    })));
  }

  /** All that an instance has, a superclass's first. */
  get instanceFields(): readonly ReplayField[] {
    return (this.allInstanceFields ??= this.supertypes
      .toReversed()
      .flatMap(({ fields }) => fields.filter(({ isStatic }) => !isStatic)));
  }

  /** The `SourceFile` attribute, such as `Outer.java`. */
  get sourceFile(): string | undefined {
    return this.file && sourceFile(this.file);
  }

  /** The same under its package's folders: `a/b/Outer.java`. */
  get sourceName(): string | undefined {
    const { name } = this.layout;
    return this.sourceFile && name.slice(0, name.lastIndexOf('/') + 1) + this.sourceFile;
  }

  /** Its source text, if the trace holds it. */
  source(): Source | undefined {
    return this.sourceName ? this.classes.trace.source(this.sourceName) : undefined;
  }

  /** Declared or inherited, static or not. */
  findField(name: string, descriptor?: string): ReplayField | undefined {
    const known = (this.fieldsByName ??= new Map<string, ReplayField | undefined>());
    const key = descriptor === undefined ? name : `${name};${descriptor}`;
    if (!known.has(key)) {
      const matches = (field: ReplayField): boolean =>
        field.name === name && (descriptor === undefined || field.descriptor === descriptor);
      known.set(key, this.fields.find(matches) ?? this.supertypes.flatMap(({ fields }) => fields).find(matches));
    }
    return known.get(key);
  }

  /** JVMS §6.5 checkcast. */
  isSubtypeOf(other: ReplayClass): boolean {
    if (!this.isArray) return this.supertypes.includes(other);
    if (this.component && other.component) return this.component.isSubtypeOf(other.component);
    return ARRAY_SUPERTYPES.includes(other.descriptor);
  }
}

export class Classes {
  private list?: ReplayClass[];
  private ids?: Map<number, ReplayClass>;
  private byFirstMethod?: ReplayClass[];
  private statics?: Map<number, ReplayClass>;
  private readonly methods = new Map<number, ReplayMethod>();

  constructor(readonly trace: TraceReader) {}

  /** Those of the whole run, in order of loading. */
  get all(): readonly ReplayClass[] {
    return (this.list ??= this.trace.layouts().map((layout) => new ReplayClass(this, layout)));
  }

  loadedAt(position: number): ReplayClass[] {
    return this.all.filter(({ layout }) => layout.step <= position);
  }

  findById(id: number): ReplayClass | undefined {
    return (this.ids ??= new Map(this.all.map((type) => [type.id, type]))).get(id);
  }

  byId(id: number): ReplayClass {
    const found = this.findById(id);
    if (!found) throw this.trace.damaged(`it has no class with id ${id}`);
    return found;
  }

  /** By the name that users see. Several loaders may each define one. */
  named(name: string): ReplayClass[] {
    return this.all.filter((type) => type.name === name);
  }

  method(id: number): ReplayMethod {
    let method = this.methods.get(id);
    if (!method) {
      const owner = this.ownerOfMethod(id);
      this.methods.set(id, (method = owner.methods[id - owner.layout.firstMethod]));
    }
    return method;
  }

  /** The static field that starts at an address. */
  staticAt(address: number): ReplayField | undefined {
    this.statics ??= new Map(
      this.all.flatMap((type) => type.layout.fieldOffsets.filter((at) => at >= GUEST_BASE).map((at) => [at, type])),
    );
    return this.statics.get(address)?.fields.find(({ offset }) => offset === address);
  }

  readFile(layout: ClassLayout): ClassFile | undefined {
    const bytes = this.trace.classBytes(layout.id);
    const file = bytes && readClass(bytes);
    if (file && (file.methods.length !== layout.methodCount || file.fields.length > layout.fieldOffsets.length)) {
      throw this.trace.damaged(`the layout of ${displayName(layout.name)} does not fit its class file`);
    }
    return file;
  }

  /** It reads no class file. */
  ownerOfMethod(id: number): ReplayClass {
    const owners = (this.byFirstMethod ??= this.all
      .filter(({ layout }) => layout.methodCount > 0)
      .sort((a, b) => a.layout.firstMethod - b.layout.firstMethod));
    for (let low = 0, high = owners.length; low < high;) {
      const middle = (low + high) >> 1;
      const { firstMethod, methodCount } = owners[middle].layout;
      if (id < firstMethod) high = middle;
      else if (id >= firstMethod + methodCount) low = middle + 1;
      else return owners[middle];
    }
    throw this.trace.damaged(`it has no method with id ${id}`);
  }
}
