// The JSON shapes, in a line each for people.
import { PRIMITIVE_NAMES } from '../classfile/descriptors.js';
import { boxedType } from '../classfile/primitives.js';
import type { CodeShape, PlaceShape, StepShape, ValueShape, WriteShape } from './shapes.js';

/** A longer string is cut short, so that one value cannot fill a table. */
const SHOWN_CHARACTERS = 60;

const quoted = (text: string): string => JSON.stringify(text);

/** `5`, `5L`, `'c'`, `"text"`, `RED`, `int[3]#7`, `Foo#41`: a Java literal, or a class without its package and an id. */
export function valueText({ type, id, value, length }: ValueShape): string {
  if (value === undefined) {
    const name = type.slice(type.lastIndexOf('.') + 1);
    return id === undefined ? name : `${length === undefined ? name : name.replace('[]', `[${length}]`)}#${id}`;
  }
  if (type === 'java.lang.Class') return `${value}.class`;
  if (type === 'returnAddress') return `return to ${value}`;
  if (type === 'java.lang.String') {
    return quoted(value.slice(0, SHOWN_CHARACTERS)) + (value.length > SHOWN_CHARACTERS ? '…' : '');
  }
  const kind = primitiveNameOf(type);
  if (kind === 'char') return value === "'" ? "'\\''" : value === '"' ? `'"'` : `'${quoted(value).slice(1, -1)}'`;
  return kind === 'long' ? `${value}L` : kind === 'float' && /\d$/.test(value) ? `${value}f` : value;
}

/** For a VALUE's type: `int` for an Integer, and any other as it is. */
export function primitiveNameOf(type: string): string {
  return PRIMITIVE_NAMES[boxedType(type.replaceAll('.', '/')) ?? ''] ?? type;
}

export function valuesText(values: readonly ValueShape[]): string {
  return values.map(valueText).join(', ');
}

export function placeText(place: PlaceShape): string {
  switch (place.kind) {
    case 'local':
      return place.name ?? `local ${place.slot}`;
    case 'field':
      return `${valueText({ type: place.object.type, id: place.object.id })}.${place.field}`;
    case 'static':
      return `${place.class}.${place.field}`;
    case 'element':
      return `${valueText(place.array)}[${place.index}]`;
  }
}

function writeText(write: WriteShape): string {
  const source = write.source ? ` (from ${placeText(write.source)})` : '';
  if (write.kind !== 'elements') return `${placeText(write)} = ${valueText(write.value)}${source}`;
  const { array, index, length, values } = write;
  const rest = length > values.length ? ', …' : '';
  return `${valueText(array)}[${index}..${index + length - 1}] = {${valuesText(values)}${rest}}${source}`;
}

/** What a step popped, pushed, wrote and threw. */
export function effectsText({ popped, pushed, writes, thrown }: StepShape): string {
  return [
    ...(popped.length > 0 ? [`pop ${valuesText(popped)}`] : []),
    ...(pushed.length > 0 ? [`push ${valuesText(pushed)}`] : []),
    ...writes.map(writeText),
    ...(thrown ? [`throw ${valueText(thrown)}`] : []),
  ].join('; ');
}

/** `Foo.bar:12`, or `Foo.bar@3` with the pc where there are no lines. */
export function codeText(code: Pick<CodeShape, 'class' | 'method' | 'pc' | 'line'>): string {
  return `${code.class}.${code.method}${code.line === null ? `@${code.pc}` : `:${code.line}`}`;
}
