// What `-ea` and `-da` say about a class.
import type { RunSpec } from '../trace/model.js';
import type { RuntimeClass } from './classes/runtime-class.js';

export interface AssertionRule {
  /** With dots. The unnamed package is the empty string. */
  readonly name: string;
  readonly isPackage: boolean;
  readonly isEnabled: boolean;
}

export function assertionRules(spec: RunSpec): AssertionRule[] {
  return (spec.assertionRules ?? []).map((rule) => ({
    name: rule.slice(1).replace(/\.\.\.$/, ''),
    isPackage: rule.endsWith('...'),
    isEnabled: rule.startsWith('+'),
  }));
}

/**
 * The last rule for the class itself decides; else the last for its nearest package. A bare `-ea` leaves out the boot
 * classes.
 */
export function hasAssertions(spec: RunSpec, { javaName, layout, loader }: RuntimeClass): boolean {
  const covers = ({ name, isPackage }: AssertionRule): boolean =>
    isPackage ? (name === '' ? !javaName.includes('.') : javaName.startsWith(`${name}.`)) : javaName === name;
  const rules = assertionRules(spec).filter(covers);
  const nearest = rules.sort((a, b) => a.name.length - b.name.length).at(-1);
  return nearest?.isEnabled ?? (spec.assertions && (layout.origin === 'own' || loader !== 0));
}
