// Links the sites of StringConcatFactory to plain code.
import type { CodeBuilder } from '../../classfile/code-builder.js';
import { Tag } from '../../classfile/constant-pool.js';
import { isReference, parseMethodDescriptor } from '../../classfile/descriptors.js';
import { Op } from '../../classfile/op.js';
import type { Task } from '../task.js';
import type { Vm } from '../vm.js';
import { type CallSite, finishClass, type Linkage, OBJECT, slotsFrom, startClass, STRING } from './spinning.js';

const HELPER = 'java/lang/StringConcatHelper';
const BUILDER = 'java/lang/StringBuilder';
const ARGUMENT = '\u0001';
const CONSTANT = '\u0002';
/** StringConcatFactory refuses more. */
const MOST_SLOTS = 200;
/** A guess at the length of a value's text, so that the builder seldom grows. */
const USUAL_LENGTH = 12;

/** A constant text, or a value and the code that pushes it. */
export type Part = string | { readonly type: string; push(code: CodeBuilder): unknown };

export function linkConcat(vm: Vm, site: CallSite): Task<Linkage | undefined> {
  const recipe = ARGUMENT.repeat(parseMethodDescriptor(site.descriptor).parameters.length);
  return linkRecipe(vm, site, recipe, site.args);
}

export function* linkConcatWithConstants(vm: Vm, site: CallSite): Task<Linkage | undefined> {
  const { pool } = site.from.file;
  const [recipe, ...constants] = site.args;
  return pool.tag(recipe) === Tag.string ? yield* linkRecipe(vm, site, pool.string(recipe), constants) : undefined;
}

function* linkRecipe(vm: Vm, site: CallSite, recipe: string, constants: readonly number[]): Task<Linkage | undefined> {
  const { from, index, descriptor } = site;
  const { pool } = from.file;
  const { parameters, returns, slots } = parseMethodDescriptor(descriptor);
  const pieces = recipe.split(CONSTANT);
  if (returns !== STRING || slots > MOST_SLOTS || constants.some((constant) => pool.tag(constant) !== Tag.string))
    return undefined;
  if (pieces.length !== constants.length + 1 || recipe.split(ARGUMENT).length !== parameters.length + 1)
    return undefined;

  if (from.link(index) === 0) {
    const texts = [''];
    pieces.forEach((piece, at) => {
      const [first, ...others] = piece.split(ARGUMENT);
      texts[texts.length - 1] += (at === 0 ? '' : pool.string(constants[at - 1])) + first;
      texts.push(...others);
    });
    const values = slotsFrom(0, parameters).map((slot, at): Part => ({
      type: parameters[at],
      push: (code) => code.load(parameters[at], slot),
    }));
    // A constant's text may be longer than one pool entry can hold, once it is joined to its neighbours.
    const parts = texts.flatMap((text, at) => [...(text.match(/.{1,16384}/gs) ?? []), ...values.slice(at, at + 1)]);
    const entry = yield* finishClass(vm, from, startClass(from, '$$StringConcat'), descriptor, (code) =>
      concatenate(code, parts),
    );
    from.setLink(index, entry.id);
  }
  return { target: vm.classes.method(from.link(index)), appendix: 0 };
}

/** Returns the parts as one new string. It calls the JDK's helpers where the JDK would, as stack traces show them. */
export function concatenate(code: CodeBuilder, parts: readonly Part[]): void {
  const push = (part: Part): unknown => (typeof part === 'string' ? code.string(part) : part.push(code));
  if (parts.length === 2 && parts.every((part) => typeof part === 'string' || isReference(part.type))) {
    parts.forEach(push);
    code.invoke(Op.invokestatic, HELPER, 'simpleConcat', `(${OBJECT}${OBJECT})${STRING}`).return(STRING);
    return;
  }
  const [only] = parts;
  if (parts.length === 1 && typeof only !== 'string') {
    push(only);
    if (isReference(only.type)) code.invoke(Op.invokestatic, HELPER, 'newStringOf', `(${OBJECT})${STRING}`);
    else code.invoke(Op.invokestatic, 'java/lang/String', 'valueOf', `(${appendedType(only.type)})${STRING}`);
    code.return(STRING);
    return;
  }

  const capacity = parts.reduce((sum, part) => sum + (typeof part === 'string' ? part.length : USUAL_LENGTH), 0);
  code.type(Op.new, BUILDER).op(Op.dup).int(capacity).invoke(Op.invokespecial, BUILDER, '<init>', '(I)V');
  for (const part of parts) {
    const type = typeof part === 'string' ? STRING : part.type;
    push(part);
    if (isReference(type) && type !== STRING) code.invoke(Op.invokestatic, HELPER, 'stringOf', `(${OBJECT})${STRING}`);
    code.invoke(Op.invokevirtual, BUILDER, 'append', `(${appendedType(type)})L${BUILDER};`);
  }
  code.invoke(Op.invokevirtual, BUILDER, 'toString', `()${STRING}`).return(STRING);
}

function appendedType(type: string): string {
  return isReference(type) ? STRING : type === 'B' || type === 'S' ? 'I' : type;
}
