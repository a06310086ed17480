// Choosing among overloads (JLS §15.12.2), and passing arguments.
import { Access } from '../../classfile/access.js';
import { parseMethodDescriptor } from '../../classfile/descriptors.js';
import type { ReplayClass, ReplayMethod } from '../../replay/classes.js';
import { UserError } from '../../support/errors.js';
import { remembered } from '../../support/remembered.js';
import { signatureOf } from '../locations.js';
import { dynamicType, type Operand, staticType, typeName, type Types } from './types.js';

export interface Choice {
  readonly method: ReplayMethod;
  /** The type that each argument is passed as. */
  readonly parameters: readonly string[];
  /** The last arguments are gathered into an array. */
  readonly isSpread: boolean;
}

const has = ({ member }: ReplayMethod, flag: Access): boolean => (member.access & flag) !== 0;

const overloadsByName = new WeakMap<ReplayClass, Map<string, ReplayMethod[]>>();

/** Declared or inherited, without those that are overridden. */
export function methodsOf(type: ReplayClass, name: string): readonly ReplayMethod[] {
  const known = remembered(overloadsByName, type, () => new Map<string, ReplayMethod[]>());
  return remembered(known, name, () => findMethods(type, name));
}

function findMethods(type: ReplayClass, name: string): ReplayMethod[] {
  const bySignature = new Map<string, ReplayMethod>();
  for (const owner of name === '<init>' ? [type] : type.supertypes) {
    for (const method of owner.methods) {
      const key = method.name === name && !has(method, Access.bridge) && method.descriptor.split(')')[0];
      if (key && !bySignature.has(key)) bySignature.set(key, method);
    }
  }
  return [...bySignature.values()];
}

const isVisible = (method: ReplayMethod): boolean => method.owner.isOwn || has(method, Access.public);

export function chooseAsCompiled(
  types: Types,
  methods: readonly ReplayMethod[],
  args: readonly Operand[],
): Choice | undefined {
  return mostSpecific(types, methods.filter(isVisible), args.map(staticType));
}

/** As the compiler would; failing that, by the arguments' own classes and among the JDK's hidden methods too. */
export function choose(types: Types, methods: readonly ReplayMethod[], args: readonly Operand[]): Choice {
  const visible = methods.filter(isVisible);
  const actual = args.map(({ datum }) => dynamicType(datum));
  const choice =
    chooseAsCompiled(types, methods, args) ??
    mostSpecific(types, visible, actual) ??
    mostSpecific(types, methods, actual);
  if (choice) return choice;
  const known = (visible.length > 0 ? visible : methods).map(signatureOf).join('; ');
  throw new UserError(`No ${methods[0].qualifiedName} takes (${actual.map(typeName).join(', ')}). There is ${known}.`);
}

function mostSpecific(types: Types, methods: readonly ReplayMethod[], args: readonly string[]): Choice | undefined {
  const fixed = methods.map((method) => ({ method, ...parseMethodDescriptor(method.descriptor), isSpread: false }));
  const spread = fixed
    .filter(({ method, parameters }) => has(method, Access.varargs) && args.length >= parameters.length - 1)
    .map(({ method, parameters }) => {
      const last = parameters.length - 1;
      return {
        method,
        parameters: args.map((_, at) => (at < last ? parameters[at] : parameters[last].slice(1))),
        isSpread: true,
      };
    });
  const accepts = ({ parameters }: Choice, given: readonly string[], test: 'isSubtype' | 'isConvertible'): boolean =>
    parameters.length === given.length && given.every((type, at) => types[test](type, parameters[at]));

  const phases = [
    [fixed, 'isSubtype'],
    [fixed, 'isConvertible'],
    [spread, 'isConvertible'],
  ] as const;
  for (const [choices, test] of phases) {
    const applicable: Choice[] = choices.filter((choice) => accepts(choice, args, test));
    if (applicable.length === 0) continue;
    const best = applicable.find((choice) =>
      applicable.every((other) => accepts(other, choice.parameters, 'isSubtype')),
    );
    if (best) return best;
    throw new UserError(
      `The call is ambiguous between ${applicable.map(({ method }) => signatureOf(method)).join(' and ')}.`,
    );
  }
  return undefined;
}
