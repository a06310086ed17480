import { isReference, letterOf } from '../../classfile/descriptors.js';
import type { ReplayClass } from '../../replay/classes.js';
import type { ObjectValue } from '../../replay/values.js';
import { UserError } from '../../support/errors.js';
import { requireField } from '../class-names.js';
import { type Datum, textOf, unboxed } from '../display.js';
import { CallThrew, type Sandbox } from '../sandbox.js';
import { applyBinary, applyUnary, convert, fitsIn, isNumeric, isWithin } from './arithmetic.js';
import { kindOf, promoted, truth } from './arithmetic.js';
import { ExpressionError, Thrown } from './errors.js';
import { Invoker, type Target, zeroOf } from './invocation.js';
import { Names, type Scope, Uninitialized } from './names.js';
import { methodsOf } from './overloads.js';
import type { Node, TypeName } from './parser.js';
import { dynamicType, type Operand, primitiveOf, staticType, STRING, typeName, Types } from './types.js';

type Of<K extends Node['kind']> = Node & { readonly kind: K };

/** A name may stand for a class, or be the start of one's. */
type Meaning = Operand | { readonly type: ReplayClass } | { readonly prefix: string; readonly first: Of<'name'> };

/** Evaluates the parts of one expression, from left to right as Java does. */
export class Evaluator {
  private readonly names: Names;
  private readonly types: Types;
  private readonly invoker: Invoker;
  private readonly patternVariables = new Map<string, Operand>();
  /** Only the type is wanted: nothing is called, and nothing throws for its values. */
  private isDry = false;

  constructor(
    private readonly source: string,
    scope: Scope,
    private readonly sandbox: Sandbox,
  ) {
    this.names = new Names(scope, sandbox);
    this.types = new Types(sandbox);
    this.invoker = new Invoker(sandbox, this.types);
  }

  evaluate(node: Node): Operand {
    const meaning = this.meaning(node);
    if ('datum' in meaning) return meaning;
    if ('prefix' in meaning) return this.unknown(meaning);
    return this.at(node, () => {
      throw new UserError(`${meaning.type.name} is a class, not a value.`);
    });
  }

  test(node: Node): boolean {
    const { datum } = this.evaluate(node);
    return this.at(node, () => {
      if (datum.kind === 'null' || primitiveOf(dynamicType(datum)) === 'Z')
        return this.types.primitive(datum).value !== 0;
      throw new UserError(`Expected a boolean, but this is ${typeName(dynamicType(datum))}.`);
    });
  }

  /** JLS §5.2. */
  assign(node: Node, type: string): Datum {
    const { datum, isConstant } = this.evaluate(node);
    return this.at(node, () => {
      const narrows = isConstant && 'value' in datum && !isReference(type) && fitsIn(datum, kindOf(type));
      if (narrows || this.types.isConvertible(dynamicType(datum), type)) return this.types.convert(datum, type);
      throw new UserError(
        `Expected a value of the type ${typeName(type)}, but this is ${typeName(dynamicType(datum))}.`,
      );
    });
  }

  /** Gives an error that has no column yet the node's. */
  private at<T>(node: Node, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof UserError) || error instanceof ExpressionError) throw error;
      const isThrown = error instanceof Thrown || error instanceof CallThrew || error instanceof Uninitialized;
      throw Object.assign(new ExpressionError(error.message, this.source, node.at, isThrown), { cause: error });
    }
  }

  private unknown({ prefix, first }: { prefix: string; first: Of<'name'> }): never {
    return this.at(first, () => {
      const className = /^(?:[a-z]\w*\.){2,}\p{Lu}[^.]*/u.exec(prefix)?.[0];
      if (className) this.names.requireType(className);
      throw this.names.unknownVariable(first.name);
    });
  }

  private meaning(node: Node): Meaning {
    return this.at(node, () => {
      switch (node.kind) {
        case 'literal':
          return { datum: node.value, isConstant: node.value.kind !== 'null' };
        case 'name':
          return (
            this.patternVariables.get(node.name) ?? this.names.variable(node.name) ?? this.typeOrPrefix(node.name, node)
          );
        case 'member':
          return this.member(node);
        case 'index':
          return this.element(node);
        case 'call':
          return this.invoker.call(this.target(node), node.name, this.operands(node.args), this.isDry);
        case 'new':
          if (this.isDry) return zeroOf(this.descriptor(node.type));
          return this.invoker.construct(this.names.requireType(node.type.name), this.operands(node.args));
        case 'newArray':
        case 'arrayOf':
          return this.newArray(node);
        case 'class':
          return { datum: this.classObject(this.descriptor(node.type)) };
        case 'unary': {
          const { datum, isConstant } = this.evaluate(node.operand);
          return { datum: applyUnary(node.operator, this.types.primitive(datum)), isConstant };
        }
        case 'binary':
          return node.operator === '&&' || node.operator === '||' ? this.shortCircuit(node) : this.binary(node);
        case 'conditional':
          return this.conditional(node);
        case 'cast':
          return this.cast(this.evaluate(node.operand), this.descriptor(node.type));
        case 'instanceof':
          return this.instanceOf(node);
      }
    });
  }

  private operands(nodes: readonly Node[]): Operand[] {
    return nodes.map((node) => this.evaluate(node));
  }

  private typeOrPrefix(name: string, first: Of<'name'>): Meaning {
    const type = this.names.type(name);
    return type ? { type } : { prefix: name, first };
  }

  private descriptor({ name, dimensions }: TypeName): string {
    return '['.repeat(dimensions) + (letterOf(name) ?? this.names.requireType(name).descriptor);
  }

  private member({ target, name }: Of<'member'>): Meaning {
    const owner = this.meaning(target);
    if ('prefix' in owner) return this.typeOrPrefix(`${owner.prefix}.${name}`, owner.first);
    if ('type' in owner) return this.staticMember(owner.type, name);

    const { datum, declared } = owner;
    const known = declared === undefined ? undefined : this.types.classOf(declared)?.findField(name);
    if (known?.isStatic) return this.names.field(undefined, known);
    if (this.isDry && datum.kind === 'null' && (known || name === 'length')) return zeroOf(known?.descriptor ?? 'I');
    const object = this.object(datum, `read the field ${name} of`);
    if (object.class.isArray && name === 'length')
      return { datum: { kind: 'int', value: this.sandbox.heap.length(object) } };
    return this.names.field(object, known ?? requireField(object.class, name));
  }

  private classObject(descriptor: string): ObjectValue {
    const { sandbox, types } = this;
    const type = types.classOf(descriptor);
    return (type && sandbox.heap.mirrorOf(type)) ?? sandbox.classObject(descriptor, types.elementClassOf(descriptor));
  }

  private staticMember(type: ReplayClass, name: string): Meaning {
    const outer = name === 'this' && this.names.enclosing.find((each) => each.type === type)?.object;
    if (outer) return { datum: outer, declared: type.descriptor };
    const nested = type.findField(name) ? undefined : this.names.type(`${type.name}.${name}`);
    return nested ? { type: nested } : this.names.field(undefined, requireField(type, name));
  }

  private object(datum: Datum, action: string): ObjectValue {
    if (datum.kind === 'object') return datum;
    if (datum.kind === 'text') return this.sandbox.newString(datum.text);
    if (datum.kind === 'null') throw new Thrown(`java.lang.NullPointerException: cannot ${action} null`);
    throw new UserError(`Cannot ${action} ${typeName(dynamicType(datum))}.`);
  }

  private element(node: Of<'index'>): Operand {
    const { datum, declared } = this.evaluate(node.target);
    const type = declared?.[0] === '[' ? declared : dynamicType(datum);
    if (this.isDry && datum.kind === 'null' && type[0] === '[') return zeroOf(type.slice(1));
    const array = this.object(datum, 'take an element of');
    if (!array.class.isArray)
      throw new UserError(`${array.class.name} is not an array. For a list or map, use get(…).`);
    const index = this.int(node.index);
    const { heap } = this.sandbox;
    const length = heap.length(array);
    if (index < 0 || index >= length) {
      if (this.isDry) return zeroOf(type.slice(1));
      throw new Thrown(`java.lang.ArrayIndexOutOfBoundsException: Index ${index} out of bounds for length ${length}`);
    }
    const element = declared?.[0] === '[' && isReference(declared.slice(1)) ? declared.slice(1) : undefined;
    return { datum: heap.element(array, index), declared: element, place: { kind: 'element', array, index } };
  }

  private int(node: Node): number {
    return Number(this.types.primitive(this.assign(node, 'I')).value);
  }

  private target({ target, name }: Of<'call'>): Target {
    if (!target) {
      const { enclosing } = this.names;
      const { type, object } = enclosing.find((each) => methodsOf(each.type, name).length > 0) ?? enclosing.at(0) ?? {};
      if (!type) throw new UserError(`No Java code is running here, so ${name} needs its class.`);
      return { type, receiver: object };
    }
    const owner = this.meaning(target);
    if ('prefix' in owner) return this.unknown(owner);
    if ('type' in owner) return owner;
    const { datum } = owner;
    const isExact = target.kind === 'name' && target.name === 'super';
    const declared = this.types.classOf(staticType(owner));
    const byName = isExact || datum.kind === 'text' || datum.kind === 'null';
    const type = (byName && declared) || this.object(datum, `call ${name} on`).class;
    return { type, declared, receiver: datum, isExact };
  }

  private newArray(node: Of<'newArray' | 'arrayOf'>): Operand {
    const { invoker } = this;
    const descriptor = this.descriptor(node.type);
    if (this.isDry) return zeroOf(descriptor);
    if (node.kind === 'newArray') {
      const lengths = node.lengths.map((length) => this.int(length));
      return { datum: invoker.newArray(descriptor, lengths) };
    }
    const elements = node.elements.map((element) => this.assign(element, descriptor.slice(1)));
    return { datum: invoker.arrayOf(descriptor, elements) };
  }

  private shortCircuit({ operator, left, right }: Of<'binary'>): Operand {
    if (this.isDry) return zeroOf('Z');
    return {
      datum: truth(operator === '&&' ? this.test(left) && this.test(right) : this.test(left) || this.test(right)),
    };
  }

  private binary(node: Of<'binary'>): Operand {
    const { operator } = node;
    const [left, right] = this.operands([node.left, node.right]);
    const isConstant = left.isConstant && right.isConstant;
    const types = [staticType(left), dynamicType(left.datum), staticType(right), dynamicType(right.datum)];
    if (operator === '+' && types.includes(STRING)) {
      if (this.isDry) return zeroOf(STRING);
      const text = this.invoker.stringOf(left.datum) + this.invoker.stringOf(right.datum);
      return { datum: { kind: 'text', text }, isConstant };
    }
    if ((operator === '==' || operator === '!=') && types.every((type) => type.length > 1)) {
      return { datum: truth(this.isIdentical(left, right) === (operator === '==')), isConstant };
    }
    const [a, b] = [left, right].map(({ datum }) => {
      if (datum.kind === 'null' || 'value' in datum || unboxed(this.sandbox.heap, datum))
        return this.types.primitive(datum);
      throw new UserError(`${operator} cannot be applied to ${typeName(types[1])} and ${typeName(types[3])}.`);
    });
    const divisor = this.isDry && isNumeric(b.kind) && !b.value ? convert({ kind: 'int', value: 1 }, b.kind) : b;
    return { datum: applyBinary(operator, a, divisor), isConstant };
  }

  /** A string literal is the interned string, which only the VM can find; but first the texts must be equal. */
  private isIdentical(...operands: [Operand, Operand]): boolean {
    const { sandbox } = this;
    const [a, b] = operands.map(({ datum }) => datum);
    if (a.kind === 'text' || b.kind === 'text') {
      const isFresh = operands.some(({ datum, isConstant }) => datum.kind === 'text' && !isConstant);
      const text = textOf(sandbox.heap, a);
      if (isFresh || text === undefined || text !== textOf(sandbox.heap, b)) return false;
      return [a, b].every(
        (each) => each.kind !== 'object' || each.id === sandbox.newString(text, { isInterned: true }).id,
      );
    }
    return a.kind === 'object' ? b.kind === 'object' && a.id === b.id : a.kind === b.kind;
  }

  /** JLS §15.25: the type depends on both branches. */
  private conditional({ test, ifTrue, ifFalse }: Of<'conditional'>): Operand {
    const [taken, other] = this.isDry || this.test(test) ? [ifTrue, ifFalse] : [ifFalse, ifTrue];
    const result = this.evaluate(taken);
    const untaken = this.typeOnly(other);
    const [own, its] = [result, untaken ?? result].map(staticType);
    if (own === its) return { ...result, isConstant: false };
    const [a, b] = [own, its].map((type) => primitiveOf(type)).map((letter) => letter && kindOf(letter));
    if (!untaken || !a || !b || (a !== b && !(isNumeric(a) && isNumeric(b)))) return { datum: result.datum };

    const takesOthers = ({ datum, isConstant }: Operand, kind: typeof a): boolean =>
      datum.kind === 'int' ? !!isConstant && fitsIn(datum, kind) : false;
    const common = [a, b].find((kind) => isWithin(a, kind) && isWithin(b, kind));
    const kind = takesOthers(untaken, a) ? a : takesOthers(result, b) ? b : (common ?? promoted(a, b));
    return { datum: convert(this.types.primitive(result.datum), kind) };
  }

  /** Undefined if that takes values which are not to be had. */
  private typeOnly(node: Node): Operand | undefined {
    const { isDry } = this;
    this.isDry = true;
    try {
      return this.evaluate(node);
    } catch (error) {
      if (error instanceof ExpressionError) return undefined;
      throw error;
    } finally {
      this.isDry = isDry;
    }
  }

  private cast({ datum, isConstant, place }: Operand, to: string): Operand {
    const from = dynamicType(datum);
    const fits = this.types.isConvertible(from, to);
    if (!isReference(to) && datum.kind === 'null') return { datum: this.types.primitive(datum) };
    if ('value' in datum && !isReference(to) && (fits || (isNumeric(datum.kind) && isNumeric(kindOf(to))))) {
      return { datum: convert(datum, kindOf(to)), isConstant };
    }
    if (this.isDry) return zeroOf(to);
    if (fits) return { datum: this.types.convert(datum, to), ...(isReference(to) && { declared: to, place }) };
    if (from.length === 1) throw new UserError(`${typeName(from)} cannot be cast to ${typeName(to)}.`);
    throw new Thrown(`java.lang.ClassCastException: ${typeName(from)} cannot be cast to ${typeName(to)}`);
  }

  private instanceOf({ operand, type, binding }: Of<'instanceof'>): Operand {
    const { datum } = this.evaluate(operand);
    const [from, to] = [dynamicType(datum), this.descriptor(type)];
    if (from.length === 1 || !isReference(to)) throw new UserError('instanceof takes an object and a class.');
    const matches = datum.kind !== 'null' && this.types.isSubtype(from, to);
    if (binding !== undefined) this.patternVariables.set(binding, matches ? { datum, declared: to } : zeroOf(to));
    return { datum: truth(matches) };
  }
}
