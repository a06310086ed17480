// The values of a frame as a tree. A node is found again by its path, so the server remembers nothing about it.
import type { Place } from '../analysis/places.js';
import { Access } from '../classfile/access.js';
import { simpleName } from '../debugger/class-names.js';
import { childrenOf, type Datum, datumShape, display, elementCount } from '../debugger/display.js';
import { FIRST_SCRATCH_ID, identityOf, isExpandable, textOf, unboxed } from '../debugger/display.js';
import type { Scope } from '../debugger/expression/names.js';
import type { Frame } from '../replay/frame.js';
import { holderOf } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import type { ValueSource } from '../replay/shapes.js';
import type { ObjectValue } from '../replay/values.js';
import { UserError } from '../support/errors.js';
import { formatCount, printable } from '../support/text.js';
import type { ValueRow } from './protocol.js';

export interface ValueNode extends Omit<ValueRow, 'path' | 'isStored'> {
  /** Unique among its siblings. */
  readonly key: string;
  readonly place?: Place;
  readonly children?: () => ValueNode[];
}

/** A longer array or collection is shown as ranges of ranges. */
const MOST_CHILDREN = 100;
const VALUE_WIDTH = 120;

function kindOf({ heap }: ValueSource, datum: Datum): ValueRow['kind'] {
  if (datum.kind === 'null' || datum.kind === 'void') return 'null';
  if (datum.kind === 'char' || textOf(heap, datum) !== undefined) return 'text';
  return datum.kind === 'object' && !unboxed(heap, datum) ? 'object' : 'number';
}

function valueNode(source: ValueSource, key: string, name: string, datum: Datum, place?: Place): ValueNode {
  const canOpen = isExpandable(source, datum);
  return {
    key,
    name,
    place,
    text: printable(display(source, datum, VALUE_WIDTH)),
    kind: kindOf(source, datum),
    type: datum.kind === 'object' ? identityOf(source.heap, datum) : simpleName(datumShape(source, datum).type),
    isExpandable: canOpen,
    children: canOpen ? () => membersOf(source, datum) : undefined,
  };
}

function group(key: string, name: string, children: () => ValueNode[]): ValueNode {
  return { key, name, text: '', kind: 'group', isExpandable: true, children };
}

function membersOf(source: ValueSource, object: ObjectValue): ValueNode[] {
  const count = elementCount(source.heap, object);
  const fields = (): ValueNode[] => childNodes(source, object, { start: 0, raw: true });
  if (count === undefined) return fields();
  const elements = elementsOf(source, object, 0, count);
  return object.class.isArray ? elements : [...elements, group('fields', 'fields', fields)];
}

function elementsOf(source: ValueSource, object: ObjectValue, start: number, count: number): ValueNode[] {
  if (count <= MOST_CHILDREN) return childNodes(source, object, { start, count });
  let size = MOST_CHILDREN;
  while (size * MOST_CHILDREN < count) size *= MOST_CHILDREN;
  return Array.from({ length: Math.ceil(count / size) }, (_, index) => {
    const first = start + index * size;
    const length = Math.min(size, start + count - first);
    const name = `[${formatCount(first)} … ${formatCount(first + length - 1)}]`;
    return group(`from${first}`, name, () => elementsOf(source, object, first, length));
  });
}

function childNodes(
  source: ValueSource,
  object: ObjectValue,
  options: { start: number; count?: number; raw?: boolean },
): ValueNode[] {
  return childrenOf(source, object, options).map(({ name, value, place }, index) => {
    const isRecorded = place && (holderOf(place)?.id ?? 0) < FIRST_SCRATCH_ID;
    return valueNode(source, String(options.start + index), name, value, isRecorded ? place : undefined);
  });
}

/** The deepest first. */
export function operandNodes(replay: Replay, frame: Frame): (ValueNode & { slot: number })[] {
  return Array.from({ length: frame.stackSize }, (_, slot) => slot).flatMap((slot) => {
    const value = frame.operand(slot);
    const place: Place = { kind: 'operand', frame, slot };
    return value ? { ...valueNode(replay, `operand${slot}`, `stack ${slot}`, value, place), slot } : [];
  });
}

/** Where there are names, a slot without one is the compiler's, or is out of scope. */
function localNodes(replay: Replay, frame: Frame): ValueNode[] {
  const { method } = frame;
  const locals = frame.locals().filter(({ variable }) => variable ?? method.variables.length === 0);
  return locals.map(({ slot, variable, value }) => {
    const name = variable?.name ?? (slot === 0 && !method.isStatic ? 'this' : `local ${slot}`);
    return valueNode(replay, `local${slot}:${name}`, name, value, { kind: 'local', frame, slot });
  });
}

function staticNodes(replay: Replay, { method: { owner } }: Frame): ValueNode[] {
  const fields = owner.fields.filter(({ isStatic, member }) => isStatic && !(member.access & Access.synthetic));
  const children = (): ValueNode[] =>
    fields.map((field) =>
      valueNode(replay, String(field.index), field.name, replay.heap.static(field), { kind: 'static', field }),
    );
  return fields.length > 0 ? [group('statics', `statics of ${simpleName(owner.name)}`, children)] : [];
}

async function watchNodes(scope: Scope, watches: readonly string[]): Promise<ValueNode[]> {
  if (watches.length === 0) return [];
  const { Expression } = await import('../debugger/expression/expression.js');
  return watches.map((text, index) => {
    const key = `watch${index}`;
    try {
      const { source, datum, place } = new Expression(text).evaluate(scope);
      return valueNode(source, key, text, datum, place);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return { key, name: text, text: error.message.split('\n')[0], kind: 'error', isExpandable: false };
    }
  });
}

export async function variableNodes(scope: Scope, watches: readonly string[]): Promise<ValueNode[]> {
  const { replay, frame } = scope;
  const ofFrame = frame ? [...localNodes(replay, frame), ...staticNodes(replay, frame)] : [];
  return [...ofFrame, ...(await watchNodes(scope, watches))];
}

/** The nodes, each followed by its children if its path is open. */
export function rowsOf(nodes: readonly ValueNode[], open: readonly string[] = [], parent = ''): ValueRow[] {
  return nodes.flatMap(({ key, name, text, kind, type, isExpandable, place, children }) => {
    const path = parent + key;
    const inside = children && open.includes(path) ? rowsOf(children(), open, `${path}/`) : [];
    return [{ path, name, text, kind, type, isExpandable, isStored: place !== undefined }, ...inside];
  });
}

export async function placeAt(scope: Scope, watches: readonly string[], path: string): Promise<Place> {
  const operands = scope.frame ? operandNodes(scope.replay, scope.frame) : [];
  const roots = [...operands, ...(await variableNodes(scope, watches))];
  let node: ValueNode | undefined = group('', '', () => roots);
  for (const key of path.split('/')) node = node?.children?.().find((child) => child.key === key);
  if (!node?.place) throw new UserError('No stored value is there at this step.');
  return node.place;
}
