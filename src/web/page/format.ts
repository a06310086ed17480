import type { CodeShape } from '../../replay/shapes.js';
import { codeText } from '../../replay/shape-text.js';

export const countText = (count: number): string => count.toLocaleString('en');

/** Takes the packages out of any text: `Map.get(Object)`. */
export const withoutPackages = (text: string): string => text.replace(/\b(?:[a-z_]\w*\.)+(?=[A-Z])/g, '');

/** Without packages or descriptors: `invokevirtual Map.get`. Quoted text stays as it is. */
export const briefInstruction = (text: string): string =>
  text.includes('"') ? text : withoutPackages(text.replace(/(?<=[\w$>])(\(\S*|:[[A-Z]\S*)$/, ''));

export const placeText = (code: Pick<CodeShape, 'class' | 'method' | 'pc' | 'line'>): string =>
  withoutPackages(codeText(code));

export const classes = (flags: Readonly<Record<string, unknown>>): string =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .join(' ');
