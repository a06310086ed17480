// Places in code, as people name them: `Class:line`, `File.java:line`, `Class.method(args):pc` and their short forms.
import { Access } from '../classfile/access.js';
import { javaTypeName, parseMethodDescriptor } from '../classfile/descriptors.js';
import { fallsThrough } from '../classfile/instructions.js';
import type { Classes, ReplayClass, ReplayMethod } from '../replay/classes.js';
import { UserError } from '../support/errors.js';
import type { ClassFilter } from './class-filter.js';
import { classesNamed, classNames, didYouMean, isNameOf, requireClasses } from './class-names.js';
import type { Location } from './requests.js';

export interface Resolved {
  /** Names the same locations from anywhere in the trace. */
  readonly text: string;
  readonly locations: readonly Location[];
  /** Those on the same line, which it leaves out. */
  readonly lambdas?: readonly ReplayMethod[];
}

const SOURCE_FILE = /\.(java|kts?|scala|groovy|clj)$/;
const FORMS = 'Name a place as Class:line, File.java:line, Class.method or Class.method(args):pc.';

/** `here` is the method that a bare line, `:pc` or a method without its class refers to. */
export function resolveLocation(classes: Classes, typed: string, here?: ReplayMethod): Resolved {
  const form = /^([^():]*?)\s*(?:(\(.*\))([\w[/$;]*))?\s*(?::\s*(\d+))?$/.exec(typed.trim());
  if (!form || !(form[1] || form[4])) throw new UserError(`"${typed}" is no place in code. ${FORMS}`);
  const [, name, args, returns, digits] = form as (string | undefined)[] as [string, string, string?, string?, string?];
  const number = digits === undefined ? undefined : Number(digits);

  if (name === '' || /^\d+$/.test(name)) {
    if (!here) throw new UserError(`No Java code is running here, so "${typed}" needs a class. ${FORMS}`);
    return name ? atLine(classes, [here.owner], here.owner.name, Number(name)) : inMethods(classes, [here], number);
  }
  if (number !== undefined && args === undefined) {
    const inFile = SOURCE_FILE.test(name) ? classesInFile(classes, name) : [];
    if (inFile.length > 0) return atLine(classes, inFile, inFile[0].sourceName ?? name, number);
    if (classesNamed(classes, name).length > 0) {
      const types = requireClasses(classes, name);
      return atLine(classes, types, types[0].name, number);
    }
    if (SOURCE_FILE.test(name)) {
      const files = classes.all.flatMap((type) => (type.isOwn && type.sourceFile) || []);
      throw new UserError(`The run loaded no class from ${name}.${didYouMean(name.replace(/.*[\\/]/, ''), files)}`);
    }
  }
  return inMethods(classes, withArguments(methodsCalled(classes, name, here), args, returns), number);
}

/** `Class.method(int, java.lang.String)` */
export function signatureOf(method: ReplayMethod): string {
  return `${method.qualifiedName}(${parseMethodDescriptor(method.descriptor).parameters.map(javaTypeName).join(', ')})`;
}

/** The classes compiled from a source file, named by any path that leads to it, or by the end of one. */
export function classesInFile({ all }: Classes, path: string): ReplayClass[] {
  const wanted = `/${path.replaceAll('\\', '/').replace(/^\.\//, '')}`;
  const among = (types: ReplayClass[]): ReplayClass[] => {
    const named = types.filter(({ sourceFile }) => wanted.endsWith(`/${sourceFile}`));
    const inFolder = named.filter(
      ({ sourceName }) => wanted.endsWith(`/${sourceName}`) || `/${sourceName}`.endsWith(wanted),
    );
    // Small projects keep a package's sources outside its folder.
    return inFolder.length > 0 ? inFolder : named.filter(({ isOwn }) => isOwn);
  };
  const own = among(all.filter(({ isOwn }) => isOwn));
  const stem = wanted.slice(wanted.lastIndexOf('/') + 1).replace(SOURCE_FILE, '');
  return own.length > 0
    ? own
    : among(all.filter(({ layout }) => layout.origin === 'jdk' && layout.name.includes(stem)));
}

/**
 * Where a line begins in each method of some classes that has it. A loop's header or a statement of several lines has
 * more entries in the line table, and counts once; a `finally` block has copies, which each count.
 */
function lineLocations(types: readonly ReplayClass[], line: number): Location[] {
  return types.flatMap(({ methods }) =>
    methods.flatMap((method) => (isBridge(method) ? [] : lineStarts(method, line).map((pc) => ({ method, pc })))),
  );
}

/** The lines that have code, ascending. */
export function linesOf(types: readonly ReplayClass[]): number[] {
  const lines = types.flatMap(({ methods }) => methods.flatMap((method) => method.lines.map(({ line }) => line)));
  return [...new Set(lines)].sort((a, b) => a - b);
}

const isBridge = ({ member }: ReplayMethod): boolean => (member.access & Access.bridge) !== 0;

/** The line's entries that can be reached without passing another. */
function lineStarts(method: ReplayMethod, line: number): number[] {
  const entries = method.lines.filter((entry) => entry.line === line).map(({ pc }) => pc);
  if (entries.length <= 1) return entries;
  const reached = new Set([0]);
  for (const pc of reached) {
    const instruction = method.instructionAt(pc);
    if (!instruction || entries.includes(pc)) continue;
    const { op, length, target, cases = [] } = instruction;
    if (fallsThrough(op) || instruction.mnemonic.startsWith('jsr')) reached.add(pc + length);
    for (const next of [target, ...cases.map((each) => each.target)]) if (next !== undefined) reached.add(next);
    for (const { start, end, handler } of method.code?.handlers ?? [])
      if (pc >= start && pc < end) reached.add(handler);
  }
  return entries.filter((pc) => reached.has(pc));
}

function atLine(classes: Classes, types: ReplayClass[], name: string, line: number): Resolved {
  let found = lineLocations(types, line);
  const { sourceName } = types[0];
  const neighbours = found.length === 0 && sourceName ? classesInFile(classes, sourceName) : types;
  if (found.length === 0) found = lineLocations(neighbours, line);
  // As in jdb, a line that also holds a lambda means the code around it.
  const isInLambda = ({ method }: Location): boolean => method.name.startsWith('lambda$');
  const outer = found.filter((location) => !isInLambda(location));
  const text = `${name}:${line}`;
  if (outer.length > 0)
    return { text, locations: outer, lambdas: found.filter(isInLambda).map(({ method }) => method) };
  if (found.length > 0) return { text, locations: found };

  const lines = linesOf(neighbours);
  if (lines.length === 0) {
    throw new UserError(`${name} has no line numbers. Compile with -g, or name a place as Class.method:pc.`);
  }
  throw new UserError(`The run loaded no code at line ${line} of ${name}. ${nearestNumbers(lines, line)}`);
}

function nearestNumbers(ascending: readonly number[], wanted: number): string {
  const near = [ascending.findLast((each) => each < wanted), ascending.find((each) => each > wanted)];
  const found = near.filter((each) => each !== undefined);
  return `The nearest ${found.length > 1 ? 'are' : 'is'} ${found.join(' and ')}.`;
}

function methodsCalled(classes: Classes, name: string, here: ReplayMethod | undefined): ReplayMethod[] {
  const [, className, methodName] = /^(?:(.*)(?:\.|::|#))?(.*)$/.exec(name) as (string | undefined)[];
  const declaredIn = ({ methods }: ReplayClass): ReplayMethod[] =>
    methods.filter((method) => method.name === methodName);
  const own = classes.all.filter(({ isOwn }) => isOwn);
  const owners = className === undefined ? own : requireClasses(classes, className);
  // Constructors and initialisers are not inherited.
  const inherited = (type: ReplayClass): ReplayMethod[] =>
    (methodName?.startsWith('<') ? [type] : type.supertypes).map(declaredIn).find(({ length }) => length > 0) ?? [];
  const near = className === undefined && here ? declaredIn(here.owner) : [];
  const found = near.length > 0 ? near : owners.flatMap(className === undefined ? declaredIn : inherited);

  if (found.length === 0) throw noSuchMethod(classes, owners, className, methodName ?? '');
  const implementations = new Set(found.flatMap((method) => (method.code ? [] : bodiesOf(classes, method))));
  const named = found.filter((method) => !implementations.has(method));
  const names = [...new Set(named.map((method) => method.qualifiedName))];
  if (names.length > 1) throw new UserError(`There are several methods ${name}. Choose from ${names.join(', ')}.`);
  return named;
}

/** Those that `Class`, `Class.method` or `method` names. A bare method is looked for in the classes that `isUsual`. */
export function methodsNamed(classes: Classes, name: string, isUsual: ClassFilter): ReplayMethod[] {
  const bare = classes.all.filter(isUsual).flatMap(({ methods }) => methods.filter((method) => method.name === name));
  if (bare.length > 0) return bare;
  const types = classesNamed(classes, name);
  if (types.length > 0) return types.flatMap(({ methods }) => methods);
  return methodsCalled(classes, name, undefined).flatMap((method) => bodiesOf(classes, method));
}

function noSuchMethod(classes: Classes, owners: ReplayClass[], className: string | undefined, name: string): UserError {
  const names = [...new Set(owners.flatMap(({ methods }) => methods.map((method) => method.name)))];
  if (className !== undefined) {
    const hint =
      didYouMean(name, names) || ` It has ${names.slice(0, 20).join(', ')}${names.length > 20 ? ', …' : '.'}`;
    return new UserError(`${owners[0].name} has no method ${name}.${hint}`);
  }
  if (classesNamed(classes, name).length > 0) return new UserError(`${name} is a class. ${FORMS}`);
  const hint = didYouMean(name, [...names, ...classNames(classes)]) || ` ${FORMS}`;
  return new UserError(`The run loaded no class or method ${name}.${hint}`);
}

/** `args` has its parentheses, and holds Java's types or descriptors. */
function withArguments(methods: ReplayMethod[], args: string | undefined, returns = ''): ReplayMethod[] {
  const plain = methods.filter((method) => !isBridge(method));
  if (args === undefined) return plain.length > 0 ? plain : methods;
  let list = args.slice(1, -1).replaceAll('...', '[]');
  while (/<[^<>]*>/.test(list)) list = list.replace(/<[^<>]*>/g, '');
  const types = list.split(',').flatMap((type) => type.replace(/\s+\[/g, '[').trim().split(/\s/)[0] || []);
  const fits = ({ descriptor }: ReplayMethod): boolean => {
    if (returns ? descriptor === args + returns : descriptor.startsWith(args)) return true;
    const { parameters } = parseMethodDescriptor(descriptor);
    return (
      parameters.length === types.length && parameters.every((each, at) => isNameOf(javaTypeName(each), types[at]))
    );
  };
  const found = plain.some(fits) ? plain.filter(fits) : methods.filter(fits);
  if (found.length > 0) return found;
  throw new UserError(
    `No ${methods[0].qualifiedName} takes ${args}. Choose from ${plain.map(signatureOf).join('; ')}.`,
  );
}

/** An abstract method stands for all that implement it. */
function bodiesOf({ all }: Classes, method: ReplayMethod): ReplayMethod[] {
  if (!(method.member.access & Access.abstract)) return method.code ? [method] : [];
  const implementors = all.filter((type) => type.layout.kind === 'class' && type.isSubtypeOf(method.owner));
  const isBody = ({ name, descriptor, code }: ReplayMethod): boolean =>
    name === method.name && descriptor === method.descriptor && !!code;
  return implementors.flatMap(({ methods }) => methods.filter(isBody));
}

function inMethods(classes: Classes, named: ReplayMethod[], pc: number | undefined): Resolved {
  const [first] = named;
  const methods = named.flatMap((method) => bodiesOf(classes, method));
  if (methods.length === 0) {
    const kind = first.member.access & Access.native ? 'native' : 'abstract';
    const remedy = kind === 'native' ? 'Stop at the line that calls it' : 'The run loaded no class that implements it';
    throw new UserError(`${first.qualifiedName} is ${kind}, and has no instructions. ${remedy}.`);
  }
  const locations = methods
    .filter((method) => method.instructionAt(pc ?? 0))
    .map((method) => ({ method, pc: pc ?? 0 }));
  if (locations.length === 0) {
    const pcs = methods[0].pcsWhere(() => true);
    throw new UserError(`No instruction of ${first.qualifiedName} starts at pc ${pc}. ${nearestNumbers(pcs, pc ?? 0)}`);
  }
  const overloads = first.owner.methods.filter((method) => method.name === first.name && !isBridge(method));
  const text = overloads.every((method) => named.includes(method)) ? first.qualifiedName : signatureOf(first);
  return { text: pc ? `${text}:${pc}` : text, locations };
}
