// What counts as the same class, method or field in two runs. Everything is known by the name that it has in run A.
import type { Member } from '../../classfile/class-file.js';
import { dotted, packageOf } from '../../classfile/names.js';
import type { ReplayClass, ReplayMethod } from '../../replay/classes.js';
import type { Replay } from '../../replay/replay.js';

export interface Pair<T> {
  readonly a: T;
  readonly b: T;
}

export type Side = keyof Pair<unknown>;

export const both = <T>(make: (side: Side) => T): Pair<T> => ({ a: make('a'), b: make('b') });

/** A descriptor without its class names, which may be of classes that neither run loaded. */
export const erased = (descriptor: string): string => descriptor.replace(/L[^;]*;/g, 'L');

/** Compilers number these differently. */
export const isLambdaBody = (name: string): boolean => name.startsWith('lambda$');

const simpleName = (name: string): string => name.slice(name.lastIndexOf('/') + 1);
const membersOf = ({ file }: ReplayClass, isField: boolean): readonly Member[] =>
  (isField ? file?.fields : file?.methods) ?? [];

function ownClasses({ classes }: Replay): ReplayClass[] {
  return classes.all.filter(({ isOwn, layout }) => isOwn && layout.kind === 'class');
}

/** By B's name, A's: the main classes, then those whose names follow from theirs, then look-alikes in order of loading. */
function pairClasses(replays: Pair<Replay>): Map<string, string> {
  const main = both((side) => replays[side].trace.spec.mainClass.replaceAll('.', '/'));
  const left = both((side) => new Map(ownClasses(replays[side]).map((type) => [type.layout.name, type])));
  const pairs = new Map<string, string>();
  const pairBy = (partnerOf: (name: string, type: ReplayClass) => string | undefined): void => {
    for (const [name, type] of left.b) {
      const partner = partnerOf(name, type);
      if (partner === undefined || !left.a.delete(partner)) continue;
      left.b.delete(name);
      pairs.set(name, partner);
    }
  };
  const rebased = (name: string, from: string, to: string): string | undefined =>
    name.startsWith(from) ? to + name.slice(from.length) : undefined;
  const folder = both((side) => packageOf(main[side]).replace(/.$/, '$&/'));
  const shapeOf = ({ layout }: ReplayClass): string => `${layout.methodCount} ${layout.fieldOffsets.length}`;
  pairBy((name) => (name === main.b ? main.a : rebased(name, `${main.b}$`, `${main.a}$`)));
  pairBy((name) => name);
  pairBy((name) => rebased(name, folder.b, folder.a));
  pairBy((_, type) => [...left.a.values()].find((other) => shapeOf(other) === shapeOf(type))?.layout.name);
  return pairs;
}

export class Names {
  /** The classes that were taken for each other although their names differ. */
  readonly renamed: Pair<string>[];
  private readonly classNames: Map<string, string>;
  private readonly classes: Pair<Map<string, ReplayClass>>;
  private readonly words = new Map<string, string>();
  private readonly wordPattern?: RegExp;
  private readonly numbers = new Map<string, number>();

  constructor(private readonly replays: Pair<Replay>) {
    this.classNames = pairClasses(replays);
    this.classes = both((side) => new Map(replays[side].classes.all.map((type) => [type.layout.name, type])));
    const changed = [...this.classNames].filter(([b, a]) => a !== b);
    this.renamed = changed.map(([b, a]) => ({ a: dotted(a), b: dotted(b) }));
    for (const [b, a] of changed) {
      for (const spelling of [dotted, (name: string) => name, simpleName]) {
        this.words.set(spelling(b), simpleName(a)).set(spelling(a), simpleName(a));
      }
    }
    const words = [...this.words.keys()].sort((one, other) => other.length - one.length);
    const choices = words.map((word) =>
      word.replace(/[^\p{L}\p{N}_]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`),
    );
    if (words.length > 0)
      this.wordPattern = new RegExp(`(?<![\\p{L}\\p{N}_])(?:${choices.join('|')})(?![\\p{L}\\p{N}_])`, 'gu');
  }

  /** A number above 0 for a text, the same on both sides. */
  number(text: string): number {
    let number = this.numbers.get(text);
    if (number === undefined) this.numbers.set(text, (number = this.numbers.size + 1));
    return number;
  }

  /** Of a class or array type, in internal form. A generated class loses what makes its name unique. */
  className(side: Side, name: string): string {
    const [, prefix = '', element] = /^(\[+L)?(.*?)(?:;|\+0x.*)?$/s.exec(name) ?? [];
    const [host, lambda = ''] = element.split(/(\$\$Lambda)/);
    return prefix + ((side === 'b' && this.classNames.get(host)) || host) + lambda;
  }

  /** A string or a line of output, with the names of renamed classes made the same. */
  text(text: string): string {
    return this.wordPattern ? text.replace(this.wordPattern, (word) => this.words.get(word) ?? word) : text;
  }

  /** The member that a reference leads to, if the run loaded its class. */
  resolve(
    side: Side,
    owner: string,
    name: string,
    descriptor: string,
  ): { owner: ReplayClass; member: Member } | undefined {
    for (const type of this.classes[side].get(owner)?.supertypes ?? []) {
      const member = membersOf(type, descriptor[0] !== '(').find(
        (each) => each.name === name && each.descriptor === descriptor,
      );
      if (member) return { owner: type, member };
    }
    return undefined;
  }

  member(side: Side, owner: ReplayClass, member: Member): string {
    const name = isLambdaBody(member.name) ? 'lambda' : side === 'a' ? member.name : this.nameInA(owner, member);
    return `${this.className(side, owner.layout.name)}.${name}${owner.isOwn ? erased(member.descriptor) : member.descriptor}`;
  }

  /** The method of the other run that has the same name; of several lambdas, the nearest. */
  counterpart(side: Side, method: ReplayMethod): ReplayMethod | undefined {
    const other = side === 'a' ? 'b' : 'a';
    const { name } = method.owner.layout;
    const partner = side === 'b' ? this.classNames.get(name) : [...this.classNames].find(([, a]) => a === name)?.[0];
    const wanted = this.member(side, method.owner, method.member);
    const distance = (each: ReplayMethod): number => Math.abs((each.lineAt(0) ?? 0) - (method.lineAt(0) ?? 0));
    return this.classes[other]
      .get(partner ?? name)
      ?.methods.filter((each) => this.member(other, each.owner, each.member) === wanted)
      .sort((one, two) => distance(one) - distance(two))[0];
  }

  /** A member was renamed if each class lacks the other's name, and they are declared in the same place. */
  private nameInA(owner: ReplayClass, member: Member): string {
    const entry = both((side) => this.replays[side].trace.spec.method?.split('(')[0]);
    const isField = member.descriptor[0] !== '(';
    if (!isField && member.name === entry.b && owner.name === this.replays.b.trace.spec.mainClass) {
      return entry.a ?? member.name;
    }
    const partner = this.classes.a.get(this.classNames.get(owner.layout.name) ?? '');
    if (!partner) return member.name;
    const [theirs, ours] = [membersOf(partner, isField), membersOf(owner, isField)];
    const twin = theirs.at(ours.indexOf(member));
    const isRenamed =
      twin && !theirs.some(({ name }) => name === member.name) && !ours.some(({ name }) => name === twin.name);
    return isRenamed ? twin.name : member.name;
  }
}
