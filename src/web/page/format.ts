import { codeText } from '../../replay/shape-text.js';

type Place = Parameters<typeof codeText>[0];

export const countText = (count: number): string => count.toLocaleString('en');

/** Takes the packages out of any text: `Map.get(Object)`. */
export const withoutPackages = (text: string): string => text.replace(/\b(?:[a-z_]\w*\.)+(?=[A-Z])/g, '');

/** Without packages or descriptors: `invokevirtual Map.get`. Quoted text stays as it is. */
export const briefInstruction = (text: string): string =>
  text.includes('"') ? text : withoutPackages(text.replace(/(?<=[\w$>])(\(\S*|:[[A-Z]\S*)$/, ''));

export const placeText = (code: Place): string => withoutPackages(codeText(code));

/** Where there is little room: `price:31`, or the class for a constructor. */
export const briefPlace = (code: Place): string =>
  code.method.startsWith('<')
    ? placeText(code).replace(`.${code.method}`, '')
    : codeText(code).slice(code.class.length + 1);

export const classes = (flags: Readonly<Record<string, unknown>>): string =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .join(' ');
