import type { ReplayClass } from '../replay/classes.js';
import { UserError } from '../support/errors.js';
import { classesNamed, classNames, fieldNames } from './class-names.js';
import { Expression } from './expression/expression.js';
import type { Scope } from './expression/names.js';

/** Candidates for a half-typed, dotted name. The caller keeps those that begin with it. */
export function namesInScope(scope: Scope, kind: 'class' | 'place' | 'expression', word: string): string[] {
  const { replay, frame } = scope;
  const own = replay.classes.all.filter(({ isOwn, isArray }) => isOwn && !isArray).map(({ name }) => name);
  const types = word === '' || own.some((name) => name.startsWith(word)) ? own : classNames(replay.classes);
  if (kind === 'class') return types;
  const base = word.slice(0, Math.max(word.lastIndexOf('.'), 0));
  const members = (type: ReplayClass | undefined): string[] => {
    if (type?.isArray) return ['length'];
    const methods = type?.methods.map(({ name }) => name) ?? [];
    if (kind === 'place' || !type) return methods;
    return [...fieldNames(type), ...methods.filter((name) => !/[<$]/.test(name)).map((name) => `${name}(`)];
  };
  if (!base) {
    const locals = kind === 'expression' ? (frame?.locals().flatMap(({ variable }) => variable?.name ?? []) ?? []) : [];
    return [...locals, ...members(frame?.method.owner), ...types];
  }
  const type = (kind === 'expression' ? classOf(scope, base) : undefined) ?? classesNamed(replay.classes, base).at(0);
  return [...members(type).map((name) => `${base}.${name}`), ...types];
}

function classOf(scope: Scope, text: string): ReplayClass | undefined {
  try {
    const { datum } = new Expression(text).evaluate(scope);
    return datum.kind === 'object' ? datum.class : undefined;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
