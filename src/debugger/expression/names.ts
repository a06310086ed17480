// What the names in an expression mean (JLS §6.5). Access rules do not apply, and a member that the declared type
// lacks is looked for in the object's own class, so that no cast is needed.
import { constantValue, signature } from '../../classfile/attributes.js';
import { Tag } from '../../classfile/constant-pool.js';
import { ClassState } from '../../layout/objects.js';
import type { Classes, ReplayClass, ReplayField } from '../../replay/classes.js';
import type { Frame } from '../../replay/frame.js';
import type { HeapPlace } from '../../replay/heap.js';
import type { Replay } from '../../replay/replay.js';
import { type ObjectValue, primitiveValue, type Value } from '../../replay/values.js';
import { UserError } from '../../support/errors.js';
import { remembered } from '../../support/remembered.js';
import { classesNamed, classNames, didYouMean, fieldNames } from '../class-names.js';
import type { Datum } from '../display.js';
import type { Sandbox } from '../sandbox.js';
import { declaredType, type Operand } from './types.js';

/** Where an expression is evaluated: a frame at the replay's position. */
export interface Scope {
  readonly replay: Replay;
  readonly frame?: Frame;
  /** More variables, such as `$new`. */
  readonly bindings?: Readonly<Record<string, Value | undefined>>;
}

/** A class whose members need no qualifier, and its instance if one is at hand. */
export interface Enclosing {
  readonly type: ReplayClass;
  readonly object?: ObjectValue;
}

/** The JDK's packages whose classes can be named without them, even if the run never loaded them. */
const IMPORTED = ['lang', 'util', 'math', 'util/stream', 'util/concurrent', 'time'].map((name) => `java/${name}/`);

/** Of the run's classes: one that code would mean by a name, and one in a package that it is unlikely to import. */
interface Candidates {
  readonly plain?: ReplayClass;
  readonly hidden?: ReplayClass;
}

// A condition asks the same at every hit.
const typesByName = new WeakMap<ReplayClass | Replay, Map<string, Candidates>>();
const outerClasses = new WeakMap<ReplayClass, ReplayClass | undefined>();

function outerClassOf({ all }: Classes, type: ReplayClass): ReplayClass | undefined {
  const longestFirst = (a: ReplayClass, b: ReplayClass): number => b.name.length - a.name.length;
  return remembered(outerClasses, type, () =>
    all
      .filter(({ name }) => type.name.startsWith(`${name}$`))
      .sort(longestFirst)
      .at(0),
  );
}

export class Names {
  constructor(
    private readonly scope: Scope,
    private readonly sandbox: Sandbox,
  ) {}

  /** The frame's class, then those around it. */
  get enclosing(): Enclosing[] {
    const { frame, replay } = this.scope;
    const found: Enclosing[] = [];
    let object = frame?.thisObject();
    for (let type = frame?.method.owner; type; type = outerClassOf(replay.classes, type)) {
      found.push({ type, object });
      const link = type.fields.find(({ name }) => /^this\$\d+$/.test(name));
      const outer = object && link && this.sandbox.heap.field(object, link);
      object = outer?.kind === 'object' ? outer : undefined;
    }
    return found;
  }

  variable(name: string): Operand | undefined {
    const { bindings = {} } = this.scope;
    const bound = Object.hasOwn(bindings, name) ? bindings[name] : undefined;
    return (bound && { datum: bound }) ?? this.local(name) ?? this.inheritedField(name) ?? this.slot(name);
  }

  unknownVariable(name: string): UserError {
    const { frame } = this.scope;
    if (!frame) return new UserError(`There is no variable ${name}: no Java code is running here.`);
    if (name === 'this' || name === 'super') return new UserError(`There is no ${name} in a static method.`);
    if (frame.method.variables.some((each) => each.name === name)) {
      return new UserError(`The variable ${name} is not in scope here, or has no value yet.`);
    }
    const locals = frame.locals().flatMap(({ variable }) => variable?.name ?? []);
    const fields = this.enclosing.flatMap(({ type }) => fieldNames(type));
    const hint = didYouMean(name, [
      ...locals,
      ...fields,
      ...(/^\p{Lu}/u.test(name) ? classNames(this.scope.replay.classes) : []),
    ]);
    const isUnnamed = frame.locals().length > 0 && frame.method.variables.length === 0;
    const listed = isUnnamed
      ? ' Locals have names only with javac -g; without, use local0, local1 and so on.'
      : ` The locals are ${locals.join(', ') || 'none'}.`;
    return new UserError(`There is no variable ${name} in ${frame.method.qualifiedName}.${hint || listed}`);
  }

  field(object: ObjectValue | undefined, field: ReplayField): Operand {
    if (field.isStatic) return this.staticField(field);
    if (!object) throw new UserError(`${field.name} is not static, and needs an object.`);
    return this.read({ kind: 'field', object, field }, field);
  }

  /** By a simple or qualified name, as the frame's code would see it. */
  type(name: string): ReplayClass | undefined {
    const { frame, replay } = this.scope;
    const known = remembered(typesByName, frame?.method.owner ?? replay, () => new Map<string, Candidates>());
    const { plain, hidden } = remembered(known, name, () => this.candidates(name));
    return plain ?? this.unloadedType(name) ?? hidden;
  }

  private candidates(name: string): Candidates {
    const found = classesNamed(this.scope.replay.classes, name);
    const nested = name.replaceAll('.', '$');
    const near = this.enclosing.flatMap(({ type }) => [
      ...type.supertypes.map((each) => `${each.name}$${nested}`),
      type.name.replace(/[^.]*$/, () => nested),
    ]);
    const nearby = near.flatMap((each) => found.filter((type) => type.name === each));
    const isPlain = ({ isOwn, layout }: ReplayClass): boolean =>
      isOwn || layout.name.length === name.length || IMPORTED.some((prefix) => layout.name === prefix + nested);
    const isOnly = /^\p{Lu}/u.test(name) && found.length === 1;
    return { plain: nearby.at(0) ?? found.find(isPlain), hidden: isOnly ? found[0] : undefined };
  }

  requireType(name: string): ReplayClass {
    const type = this.type(name);
    if (type) return type;
    throw new UserError(`The run loaded no class ${name}.${didYouMean(name, classNames(this.scope.replay.classes))}`);
  }

  private unloadedType(name: string): ReplayClass | undefined {
    const [, folder, simple] = /^((?:(?:java|javax|jdk|sun)\.(?:[a-z]\w*\.)+)?)(\p{Lu}.*)$/u.exec(name) ?? [];
    if (!simple || !this.sandbox.isAvailable) return undefined;
    for (const prefix of folder ? [folder.replaceAll('.', '/')] : IMPORTED) {
      const type = this.sandbox.findJdkClass(prefix + simple.replaceAll('.', '$'));
      if (type) return type;
    }
    return undefined;
  }

  private local(name: string): Operand | undefined {
    const { frame } = this.scope;
    if (!frame) return undefined;
    if (name === 'this' || name === 'super') {
      const { owner } = frame.method;
      const datum = frame.thisObject();
      const declared = (name === 'this' ? owner : owner.superclass)?.descriptor;
      return datum && { datum, declared, place: { kind: 'local', frame, slot: 0 } };
    }
    const slot = frame.method.variables.find(
      (row) => row.name === name && frame.pc >= row.start && frame.pc < row.start + row.length,
    )?.slot;
    const local = slot === undefined ? undefined : frame.local(slot);
    if (!local?.variable) return undefined;
    const declared = declaredType(local.variable.descriptor, local.variable.signature);
    return { datum: local.value, declared, place: { kind: 'local', frame, slot: local.slot } };
  }

  /** `local3` by its slot, and `stack0` for the top of the operand stack. */
  private slot(name: string): Operand | undefined {
    const { frame } = this.scope;
    const [, area, digits] = /^(local|stack)(\d+)$/.exec(name) ?? [];
    if (!frame || !area) return undefined;
    const slots = Array.from({ length: frame.stackSize }, (_, slot) => slot).filter((slot) => frame.operand(slot));
    const slot = area === 'local' ? Number(digits) : slots.at(-1 - Number(digits));
    const datum = slot === undefined ? undefined : area === 'local' ? frame.local(slot)?.value : frame.operand(slot);
    if (!datum || slot === undefined) throw new UserError(`${name} holds no value here.`);
    return { datum, place: { kind: area === 'local' ? 'local' : 'operand', frame, slot } };
  }

  private inheritedField(name: string): Operand | undefined {
    for (const { type, object } of this.enclosing) {
      // A local class keeps the variables that it captured in fields.
      const field = type.findField(name) ?? type.findField(`val$${name}`);
      if (field) return this.field(object, field);
    }
    return undefined;
  }

  private staticField(field: ReplayField): Operand {
    const { sandbox } = this;
    const { owner, index } = field;
    const constant = constantOf(field);
    if ((sandbox.heap.stateOf(owner) ?? ClassState.loaded) >= ClassState.initializing) {
      return { ...this.read({ kind: 'static', field }, field), isConstant: constant !== undefined };
    }
    if (constant) return { datum: constant, isConstant: true };
    if (owner.isOwn) throw new Uninitialized(field);
    const ready = sandbox.initialize(owner).fields[index];
    return { ...this.read({ kind: 'static', field: ready }, ready), place: undefined };
  }

  private read(place: HeapPlace, { descriptor, member, owner }: ReplayField): Operand {
    const declared = declaredType(descriptor, signature(owner.requireFile(), member));
    return { datum: this.sandbox.heap.read(place), declared, place };
  }
}

/** A static has no value yet, though it has a history and can be watched. */
export class Uninitialized extends UserError {
  constructor(readonly field: ReplayField) {
    super(`${field.owner.name} is not initialised yet at this step, so ${field.name} has no value.`);
  }
}

function constantOf({ descriptor, member, owner }: ReplayField): Datum | undefined {
  const index = constantValue(member);
  if (index === undefined) return undefined;
  const { pool } = owner.requireFile();
  if (pool.tag(index) === Tag.string) return { kind: 'text', text: pool.string(index) };
  const bits = Buffer.from(pool.bits(index));
  const readers = { J: 'readBigInt64BE', F: 'readFloatBE', D: 'readDoubleBE' } as const;
  return primitiveValue(descriptor, bits[readers[descriptor as keyof typeof readers] ?? 'readInt32BE'](0));
}
