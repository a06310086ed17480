import type { Classes, ReplayClass, ReplayMethod } from '../replay/classes.js';
import { UserError } from '../support/errors.js';
import { nearest } from '../support/spelling.js';

/**
 * The methods that `Class.method`, `Class` or `method` names; a class's package may be left out. A bare method is
 * looked for in own code, unless in `all`.
 */
export function methodsNamed(classes: Classes, name: string, all = false): ReplayMethod[] {
  const classesNamed = (wanted: string): ReplayClass[] => {
    const exact = classes.named(wanted);
    return exact.length > 0 ? exact : classes.all.filter((type) => type.name.endsWith(`.${wanted}`));
  };
  const dot = name.lastIndexOf('.');
  const usual = classes.all.filter((type) => all || type.isOwn);
  const owners = dot < 0 ? usual : classesNamed(name.slice(0, dot));
  const methods = owners.flatMap((type) => type.methods).filter((method) => method.name === name.slice(dot + 1));
  const found = methods.length > 0 ? methods : classesNamed(name).flatMap((type) => type.methods);
  if (found.length > 0) return found;

  const known = (owners.length > 0 ? owners : usual).flatMap((type) => [
    type.name,
    ...type.methods.map((method) => (dot < 0 ? method.name : method.qualifiedName)),
  ]);
  const similar = nearest(name, known);
  const hint = similar ? `Did you mean ${similar}?` : '"trace profile" lists the methods that ran.';
  throw new UserError(`The run loaded no class or method "${name}". ${hint}`);
}
