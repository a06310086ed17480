import { beforeAll, describe, expect, it } from 'vitest';
import type { Debugger } from '../../src/debugger/debugger.js';
import { childrenOf, display } from '../../src/debugger/display.js';
import { ExpressionError } from '../../src/debugger/expression/errors.js';
import { Expression } from '../../src/debugger/expression/expression.js';
import { Sandbox } from '../../src/debugger/sandbox.js';
import type { ObjectValue } from '../../src/replay/values.js';
import { compile, JDKS, realJava } from '../support/java.js';
import { Random } from '../support/random.js';
import { debug, runTo } from './support.js';

const lines = (text: string): string[] => text.trim().split(/\s*(?:\n| ; )\s*/);

const CHOSEN = lines(String.raw`
  -2147483648 ; -9223372036854775808L ; 0xFFFFFFFF ; 0b1010 + 017 ; 1_000e-2 ; 0x1.8p1f ; .5 + 1f ; '\101' ; "a\tb\u0021"
  i / 0 ; d / 0 ; Integer.MIN_VALUE / -1 ; -7 % 3 ; -7.5 % 2 ; (float) 9007199791611905L ; (int) Double.NaN ; (char) -1 + 0
  c + 1 + "" + c + 1 ; "" + null + nothing + boxed + point + color ; 1 + 2 + text ; (i) - 1 ; (long) -i ; i < l == z
  z ? 1 : 2.0 ; z ? 'a' : 0 ; z ? 'a' : i ; z ? b : s ; z ? boxed : d ; z ? 1 : twice(l) ; z ? null : 0 ; z ? 1 : 1 / (i - i)
  z || i / 0 > 0 ; !z && numbers[9] > 0 ; boxed == twin ; boxed == 1000 ; boxed.equals(twin) ; boxed + twin ; none + 1
  text == "text" ; copy == "text" ; copy.equals("text") ; "te" + "xt" == text ; text + "" == text ; nothing == null
  numbers[1] * numbers.length ; numbers[3] ; numbers[c - 'a'] ; grid[1][0] ; nothing.length() ; text.charAt(9)
  own ; this.own + shared ; Subject.LIMIT ; Math.PI ; Long.MAX_VALUE + 1 ; hidden ; ((Base) this).hidden ; super.hidden
  name() ; super.name() ; ((Base) this).name() ; object instanceof String ; object instanceof Comparable<?> ; (Integer) object
  numbers instanceof Object ; (Object) grid instanceof Object[] ; (Object) numbers instanceof long[] ; nothing instanceof String
  pick(b) ; pick(c) ; pick(l) ; pick(f) ; pick(boxed) ; pick(object) ; pick(text) ; pick((Object) text) ; pick(list.get(0)) ; pick(1, 2)
  list.get(1) ; list.get(5) ; list.size() ; list.contains("b") ; map.get("k") + 1 ; map.get("x") ; point.x() ; color.ordinal()
  color == Color.RED ; Color.valueOf("GREEN") ; text.substring(1).toUpperCase() ; Math.max(i, l) ; Arrays.toString(numbers)
  String.format("%d-%s", i, text) ; List.of(1, 2, 3).size() ; new Point(1, 2).equals(point) ; new StringBuilder(text).reverse().toString()
  Arrays.toString(new long[] {1, 'a'}) ; new String[2][].length ; java.util.concurrent.TimeUnit.HOURS.toMinutes(2) ; Later.answer()
  base.equals(this) ; base.kind() ; ((Base) null).kind() ; int.class ; String[].class ; long[][].class.getName()
  new int[2][3][].length ; (new int[2][3])[1].length ; new int[1][-1] ; Arrays.deepToString(new int[][] {{1}, {2, 3,}, null})
  List.<String>of().size() ; object instanceof String t && t.length() > 1 ; sorted.get("k") ; sorted.get("x") ; sorted.get(1)
  keyed.get(-70000) ; keyed.get(-l - 5) ; keyed.get(c) ; keyed.get(b) ; keyed.get(d) ; keyed.get(z) ; keyed.get("a long key") ; keyed.get(98)
  list.get(-1) ; list.get(2) ; five.get(4) ; squares.get(17) ; Subject.class.getName() ; lambda.applyAsInt(4) ; fail() ; new java.math.BigInteger("2").pow(70).toString()
`);

const ATOMS = lines(`b ; s ; c ; i ; l ; f ; d ; boxed ; 0 ; 1 ; -1 ; 33 ; 2147483647 ; 65L ; 0.1f ; 1e300 ; -0.0`);
const WHOLE_ATOMS = ATOMS.filter((atom) => !/^[fd]$|[.]|e3/.test(atom));

function randomNumber(random: Random, depth: number, isWhole = false): string {
  const part = (whole = isWhole): string => randomNumber(random, depth - 1, whole);
  if (depth === 0) return random.pick(isWhole ? WHOLE_ATOMS : ATOMS);
  return random.pick([
    () => `${part()} ${random.pick('+-*/%')} ${part()}`,
    () => `(${part()} ${random.pick('+-*/%')} ${part()})`,
    () => `((${part(true)}) ${random.pick(['<<', '>>', '>>>', '&', '|', '^'])} (${part(true)}))`,
    () =>
      `(${random.pick(['byte', 'short', 'char', 'int', 'long', ...(isWhole ? [] : ['float', 'double'])])}) +(${part(false)})`,
    () => random.pick([`-(${part()})`, `~(${part(true)})`]),
    () => `((${part(false)}) ${random.pick(['<', '>=', '==', '!='])} +(${part(false)}) ? ${part()} : ${part()})`,
  ])();
}

const random = new Random(4);
const EXPRESSIONS = [...CHOSEN, ...Array.from({ length: 300 }, () => randomNumber(random, 1 + random.below(3)))];

const COLLECTIONS = lines(String.raw`
  new ArrayList<>(five) ; new LinkedList<>(five) ; new Vector<>(five) ; new PriorityQueue<>(five) ; Arrays.asList(1, null)
  new ArrayList<>(five).subList(1, 3) ; five.subList(1, 4) ; wrapped() ; List.of() ; List.of(1) ; List.of(1, 2) ; Set.of(7) ; Map.of(1, 2)
  new HashSet<>(five) ; new LinkedHashSet<>(five) ; new TreeSet<>(five) ; EnumSet.of(Color.GREEN) ; new EnumMap<>(Map.of(Color.RED, 1))
  new HashMap<>(squares) ; squares ; new TreeMap<>(squares) ; new Hashtable<>(squares) ; squares.keySet() ; squares.values()
  new TreeMap<>(squares).keySet() ; new IdentityHashMap<>(Map.of(1, 2)) ; new WeakHashMap<>(Map.of(1, 2)) ; Collections.nCopies(2, 3)
  Collections.emptyList() ; Collections.singletonMap(1, 2) ; Collections.unmodifiableList(five) ; Collections.synchronizedMap(squares)
  new ConcurrentHashMap<>(squares) ; new ConcurrentHashMap<>(squares).keySet() ; new ConcurrentSkipListMap<>(squares)
  new ConcurrentSkipListSet<>(five) ; new CopyOnWriteArrayList<>(five) ; new CopyOnWriteArraySet<>(five) ; new ConcurrentLinkedQueue<>(five)
  new ConcurrentLinkedDeque<>(five) ; new LinkedBlockingQueue<>(five) ; new LinkedBlockingDeque<>(five) ; new ArrayBlockingQueue<>(9, true, five)
  new TreeMap<>(squares).headMap(9, true) ; new TreeMap<>(squares).subMap(3, 40) ; new TreeMap<>(squares).descendingMap().headMap(9)
  new TreeSet<>(five).descendingSet() ; new TreeSet<>(five).tailSet(9, false) ; new TreeMap<>(squares).tailMap(4).values()
  new Hashtable<>(squares).keySet() ; new Hashtable<>(squares).values() ; Map.of(1, 2).keySet() ; Map.of(1, 2).values()
  new EnumMap<>(Map.of(Color.RED, 1)).keySet() ; new IdentityHashMap<>(Map.of(1, 2)).values() ; new WeakHashMap<>(Map.of(1, 2)).keySet()
  new ConcurrentSkipListMap<>(squares).keySet() ; new ConcurrentSkipListMap<>(squares).values()
  new PriorityBlockingQueue<>(five) ; List.of(point, Color.RED, 'x', 1.5f, 2L, List.of(true))
`);

const SOURCE = `
import java.util.*;
import java.util.concurrent.*;
class Base { int hidden = 1; String name() { return "base"; } static int kind() { return 1; } }
class Later { static int answer() { return 42; } }
public class Subject extends Base {
  enum Color { RED, GREEN }
  record Point(int x, int y) {}
  static final int LIMIT = 7;
  static long shared = 5;
  int own = 3, hidden = 2;
  String name() { return "subject"; }
  static int kind() { return 2; }
  boolean equals(Subject other) { return false; }
  int bump() { return ++own; }
  static long twice(long n) { return 2 * n; }
  static int fail() { throw new IllegalStateException("no"); }
  static int spin() { for (;;) {} }
  static String pick(int n) { return "int"; }
  static String pick(double n) { return "double"; }
  static String pick(Object n) { return "Object"; }
  static String pick(CharSequence n) { return "CharSequence"; }
  static String pick(long... n) { return "many"; }
  static String show(Object value) { return value == null ? "null" : value.getClass().getName() + " " + value; }
  static Deque<Integer> wrapped() { Deque<Integer> deque = new ArrayDeque<>(List.of(1, 2)); deque.push(0); return deque; }
  public static void main(String[] args) { new Subject().run(args.length > 0); Later.answer(); }
  void run(boolean isOracle) {
    byte b = -3; short s = 300; char c = 'b'; int i = 7; long l = 1L << 40; float f = 2.5f; double d = -0.75; boolean z = true;
    Integer boxed = 1000, twin = 1000, none = null; String text = "text", copy = new String(text), nothing = null; Object object = text;
    int[] numbers = {1, 2, 3}; int[][] grid = {{1}, {2}}; Point point = new Point(1, 2); Color color = Color.RED;
    List<String> list = new ArrayList<>(List.of("a", "b")); Map<String, Integer> map = new HashMap<>(Map.of("k", 1));
    Map<Object, Integer> keyed = new HashMap<>(Map.of(-70000, 1, -l - 5, 2, c, 3, b, 4, d, 5, z, 6, "a long key", 7));
    Base base = this; Map<String, Integer> sorted = new TreeMap<>(map);
    java.util.function.IntUnaryOperator lambda = n -> n + own;
    List<Integer> five = List.of(40, 3, 17, 1, 9); Map<Integer, Integer> squares = new LinkedHashMap<>();
    for (int n : five) squares.put(n, n * n);
    Object[] collections = {${COLLECTIONS.join(', ')}}, unordered = {Set.of(1, 2, 3), Map.of(1, 2, 3, 4)};
    if (!isOracle) return; // here
    for (Object each : collections) System.out.println(each);
${EXPRESSIONS.map((each) => `try { System.out.println(show(${each})); } catch (Exception e) { System.out.println(e.getClass().getName()); }`).join('\n')}
  }
}`;

describe.each(JDKS)('on JDK $feature', (jdk) => {
  let session: Debugger;
  let expected: string[];
  const shown = (text: string): string => new Expression(text).show(session.scope).text;

  beforeAll(async () => {
    const folder = compile({ 'Subject.java': SOURCE });
    expected = realJava(['-Dfile.encoding=UTF-8', '-Dstdout.encoding=UTF-8', '-cp', folder, 'Subject', 'oracle'], {
      jdk,
    }).stdout.split('\n');
    session = await debug('Subject', folder, jdk);
    await runTo(session, `Subject:${SOURCE.split('\n').findIndex((line) => line.endsWith('// here')) + 1}`);
  });

  it('gives the values, types and exceptions that java does', () => {
    const outcome = (text: string): string => {
      try {
        const { value } = new Expression(`show(${text})`).show(session.scope);
        // As printing does to a lone surrogate.
        return value.value!.replace(/[\ud800-\udfff]/, '?');
      } catch (error) {
        if (!(error instanceof ExpressionError && error.isThrown)) return String(error);
        return /java\.lang\.\w+/.exec(error.reason)![0];
      }
    };
    const answers = expected
      .slice(COLLECTIONS.length)
      .join('\n')
      .split(/\n(?=java\.|null|Subject|$)/);
    const checked = jdk === JDKS[0] ? EXPRESSIONS : CHOSEN;
    expect(checked.map((text) => [text, outcome(text)])).toEqual(checked.map((text, at) => [text, answers[at]]));
  });

  it('displays collections as their toString does', () => {
    const texts = COLLECTIONS.map((text, at) => [text, shown(`collections[${at}]`)]);
    expect(texts).toEqual(COLLECTIONS.map((text, at) => [text, expected[at]]));
    expect([0, 1].map((at) => shown(`unordered[${at}]`).slice(1, -1).split(', ').sort())).toEqual([
      ['1', '2', '3'],
      ['1=2', '3=4'],
    ]);
  });

  it.skipIf(jdk.feature < 21)('displays reversed views so too', () => {
    const bases = ['five', 'new LinkedList<>(five)', 'wrapped()', 'squares', 'squares.keySet()'];
    const views = bases.map((base) => `${base}.reversed()`);
    expect(views.map((view) => `"${shown(view)}"`)).toEqual(views.map((view) => shown(`${view}.toString()`)));
  });

  it('opens a map by its keys, and knows where each value is kept', () => {
    const { datum, source } = new Expression('squares').evaluate(session.scope);
    const children = childrenOf(source, datum as ObjectValue, { start: 1, count: 2 });
    expect(children.map(({ name, value }) => `${name} ${display(source, value)}`)).toEqual(['3 9', '17 289']);
    for (const text of ['map.get("k")', 'sorted.get("k")', 'squares.get(3)']) {
      expect(new Expression(text).place(session.scope)).toMatchObject({ kind: 'field', field: { name: 'value' } });
    }
  });

  it('lets a call change nothing but the rest of its expression', () => {
    expect(['bump() + own', 'bump()', 'list.add("c")', 'own', 'list'].map(shown)).toEqual([
      '8',
      '4',
      'true',
      '3',
      '["a", "b"]',
    ]);
  });

  it('keeps what calls made for as long as their sandbox', () => {
    const sandbox = new Sandbox(session.replay);
    const made = sandbox.newString('made');
    const concat = made.class.methods.find(({ name }) => name === 'concat')!;
    const doubled = sandbox.invoke(concat, [made, made]);
    expect([made, doubled].map((datum) => display(sandbox, datum))).toEqual(['"made"', '"mademade"']);
    sandbox.close();
  });

  it('can ask a new class loader for a class', () => {
    expect(shown('new java.net.URLClassLoader(new java.net.URL[0]).loadClass("java.util.BitSet").getName()')).toBe(
      '"java.util.BitSet"',
    );
  });

  it.each([
    ['System.nanoTime()', /outside world/],
    ['spin()', /limit of .* steps/],
    ['new java.io.File("made-by-a-call").createNewFile()', /outside world/],
    ['System.currentTimeMillis()', /outside world/],
    ['Thread.sleep(5)', /outside world|would block/],
    ['Runtime.getRuntime().halt(1)', /end the program/],
  ])('refuses %s', (text, reason) => {
    expect(() => shown(text)).toThrow(reason);
  });

  it.each([
    ['i + numbrs[0]', 5, /Did you mean numbers/],
    ['point.z', 7, /no field z/],
    ['text.lenght()', 6, /Did you mean length/],
    ['Subjct.LIMIT', 1, /Did you mean Subject/],
    ['i + * 2', 5, /Expected a value/],
    ['i = 3', 3, /Use ==/],
    ['z + 1', 3, /cannot be applied to boolean and int/],
    ['twice("a")', 1, /takes \(java.lang.String\)/],
    ['2147483648', 1, /too large/],
    ['text + "a', 8, /not closed/],
    [`${'('.repeat(200)}1${')'.repeat(200)}`, 102, /nested too deeply/],
  ])('points at the fault in %s', (text, column, reason) => {
    expect(() => shown(text)).toThrow(expect.objectContaining({ column, reason: expect.stringMatching(reason) }));
  });

  if (jdk === JDKS[0])
    it('answers any text with a value or an error that has a column', () => {
      const pieces = [
        ...CHOSEN.join(' ').match(/[\w.]+|"[^"]*"|\S/g)!,
        ...'\\\'"#@\0é😀{}',
        'new',
        '>>>',
        'constructor',
        '__proto__',
      ];
      const fuzz = new Random(1);
      let values = 0;
      for (let round = 0; round < 1500; round++) {
        const words = fuzz.pick(CHOSEN).split(/\b/);
        for (let edits = 1 + fuzz.below(2); edits > 0; edits--)
          words.splice(fuzz.below(words.length), fuzz.below(2), fuzz.pick(pieces));
        const text = words.join('');
        try {
          shown(text);
          values++;
        } catch (error) {
          expect(error, text).toBeInstanceOf(ExpressionError);
          expect((error as ExpressionError).column).toBeLessThanOrEqual(text.length + 1);
        }
      }
      expect(values).toBeGreaterThan(30);
    });
});
