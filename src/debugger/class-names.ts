// Classes and fields by the names that people type.
import type { Classes, ReplayClass, ReplayField } from '../replay/classes.js';
import { UserError } from '../support/errors.js';
import { nearest } from '../support/spelling.js';

export function simpleName(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

/** Whether `name` is the whole name of a class or its end, with dots or dollars between nested classes. */
export function isNameOf(fullName: string, name: string): boolean {
  const dotted = (text: string): string => `.${text.replaceAll('$', '.')}`;
  return dotted(fullName).endsWith(dotted(name));
}

/** The best matches: by the whole name, else among own classes, else in java.lang, else anywhere. */
export function classesNamed(classes: Classes, name: string): ReplayClass[] {
  const matches = classes.all.filter((type) => type.layout.kind === 'class' && isNameOf(type.name, name));
  const preferences = [
    (type: ReplayClass) => type.name.length === name.length,
    (type: ReplayClass) => type.isOwn,
    (type: ReplayClass) => type.name === `java.lang.${name}`,
    (type: ReplayClass) => type.name === `java.util.${name}`,
  ];
  return preferences.map((isPreferred) => matches.filter(isPreferred)).find((best) => best.length > 0) ?? matches;
}

/** ` Did you mean …?`, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const similar = nearest(word, candidates);
  return similar === undefined ? '' : ` Did you mean ${similar}?`;
}

/** Own classes first, each by its whole name and its shorter ones. */
export function classNames({ all }: Classes): string[] {
  const types = all.filter(({ layout }) => layout.kind === 'class' && layout.origin !== 'vm');
  return [...types.filter(({ isOwn }) => isOwn), ...types.filter(({ isOwn }) => !isOwn)].flatMap(({ name }) => [
    ...new Set([name, simpleName(name), name.slice(name.lastIndexOf('$') + 1)]),
  ]);
}

/** One class, once for each loader that defined it. */
export function requireClasses(classes: Classes, name: string): ReplayClass[] {
  const found = classesNamed(classes, name);
  const names = [...new Set(found.map((type) => type.name))];
  if (names.length === 1) return found;
  if (names.length > 1) throw new UserError(`There are several classes ${name}. Choose from ${names.join(', ')}.`);
  const own = classes.all.filter(({ isOwn, isArray }) => isOwn && !isArray).map((type) => type.name);
  const listed =
    own.length > 0 && !name.startsWith('java.')
      ? ` Its own are ${own.slice(0, 12).join(', ')}${own.length > 12 ? ', …' : '.'}`
      : '';
  throw new UserError(`The run loaded no class ${name}.${didYouMean(name, classNames(classes)) || listed}`);
}

export function fieldNames(type: ReplayClass): string[] {
  return type.supertypes.flatMap(({ fields }) => fields.map(({ name }) => name));
}

export function requireField(type: ReplayClass, name: string): ReplayField {
  const field = type.findField(name);
  if (!field) throw new UserError(`${type.name} has no field ${name}.${didYouMean(name, fieldNames(type))}`);
  return field;
}
