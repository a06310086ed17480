import { Access } from '../../classfile/access.js';
import type { RuntimeMethod } from '../classes/members.js';
import { Intrinsic } from '../core/intrinsic.js';

type Table = Readonly<Record<string, Intrinsic | undefined>>;

/** Unsafe's accessors that take an object and an offset, by the type in their name. */
const UNSAFE_ACCESSORS: readonly [string, string, Intrinsic, Intrinsic][] = [
  ['Boolean', 'Z', Intrinsic.get8, Intrinsic.put8],
  ['Byte', 'B', Intrinsic.get8, Intrinsic.put8],
  ['Char', 'C', Intrinsic.getChar, Intrinsic.put16],
  ['Short', 'S', Intrinsic.getShort, Intrinsic.put16],
  ['Int', 'I', Intrinsic.get32, Intrinsic.put32],
  ['Float', 'F', Intrinsic.get32, Intrinsic.put32],
  ['Reference', 'Ljava/lang/Object;', Intrinsic.get32, Intrinsic.put32],
  ['Long', 'J', Intrinsic.get64, Intrinsic.put64],
  ['Double', 'D', Intrinsic.get64, Intrinsic.put64],
];

const PLACE = 'Ljava/lang/Object;J';

const UNSAFE: Table = {
  ...Object.fromEntries(
    UNSAFE_ACCESSORS.flatMap(([name, type, get, put]) =>
      ['', 'Volatile'].flatMap((mode) => [
        [`get${name}${mode}(${PLACE})${type}`, get],
        [`put${name}${mode}(${PLACE}${type})V`, put],
      ]),
    ),
  ),
  [`compareAndSetInt(${PLACE}II)Z`]: Intrinsic.compareAndSet32,
  [`compareAndSetLong(${PLACE}JJ)Z`]: Intrinsic.compareAndSet64,
  [`compareAndSetReference(${PLACE}Ljava/lang/Object;Ljava/lang/Object;)Z`]: Intrinsic.compareAndSet32,
  'allocateInstance(Ljava/lang/Class;)Ljava/lang/Object;': Intrinsic.allocateInstance,
  'fullFence()V': Intrinsic.fence,
  'loadFence()V': Intrinsic.fence,
  'storeFence()V': Intrinsic.fence,
};

const ROUNDING: Table = {
  'sqrt(D)D': Intrinsic.sqrt,
  'floor(D)D': Intrinsic.floor,
  'ceil(D)D': Intrinsic.ceil,
  'rint(D)D': Intrinsic.rint,
};

/** Those of java.lang.Math that HotSpot replaces, where the JDK marks them so. */
const ELEMENTARY: Table = {
  'sin(D)D': Intrinsic.sin,
  'cos(D)D': Intrinsic.cos,
  'tan(D)D': Intrinsic.tan,
  'exp(D)D': Intrinsic.exp,
  'log(D)D': Intrinsic.log,
  'log10(D)D': Intrinsic.log10,
  'pow(DD)D': Intrinsic.pow,
  'tanh(D)D': Intrinsic.tanh,
  'cbrt(D)D': Intrinsic.cbrt,
};

const REFERENCE: Table = { 'refersTo0(Ljava/lang/Object;)Z': Intrinsic.refersTo };

/** Each of these has a host version too, for the cases that the core declines and for calls from the host. */
const INTRINSICS: Readonly<Record<string, Table | undefined>> = {
  'java/lang/Object': {
    'getClass()Ljava/lang/Class;': Intrinsic.getClass,
    'hashCode()I': Intrinsic.identityHash,
    'clone()Ljava/lang/Object;': Intrinsic.clone,
  },
  'java/lang/System': {
    'identityHashCode(Ljava/lang/Object;)I': Intrinsic.identityHash,
    'arraycopy(Ljava/lang/Object;ILjava/lang/Object;II)V': Intrinsic.arraycopy,
  },
  'java/lang/Class': {
    'isInstance(Ljava/lang/Object;)Z': Intrinsic.isInstance,
    'isArray()Z': Intrinsic.isArray,
    'isHidden()Z': Intrinsic.isHidden,
    'getSuperclass()Ljava/lang/Class;': Intrinsic.superclass,
    'getModifiers()I': Intrinsic.modifiers,
    'isPrimitive()Z': Intrinsic.isPrimitive,
    'isInterface()Z': Intrinsic.isInterface,
    'isAssignableFrom(Ljava/lang/Class;)Z': Intrinsic.isAssignableFrom,
  },
  'java/lang/Thread': { 'currentThread()Ljava/lang/Thread;': Intrinsic.currentThread },
  'java/lang/Float': { 'floatToRawIntBits(F)I': Intrinsic.sameBits, 'intBitsToFloat(I)F': Intrinsic.sameBits },
  'java/lang/Double': { 'doubleToRawLongBits(D)J': Intrinsic.sameBits, 'longBitsToDouble(J)D': Intrinsic.sameBits },
  'java/lang/Math': ELEMENTARY,
  'java/lang/StrictMath': ROUNDING,
  'java/lang/ref/Reference': REFERENCE,
  'java/lang/ref/PhantomReference': REFERENCE,
  'java/lang/reflect/Array': {
    'newArray(Ljava/lang/Class;I)Ljava/lang/Object;': Intrinsic.newArray,
    'getLength(Ljava/lang/Object;)I': Intrinsic.arrayLength,
    'get(Ljava/lang/Object;I)Ljava/lang/Object;': Intrinsic.arrayElement,
  },
  'jdk/internal/reflect/Reflection': { 'getClassAccessFlags(Ljava/lang/Class;)I': Intrinsic.accessFlags },
  'jdk/internal/misc/Unsafe': UNSAFE,
};

export function intrinsicOf(method: RuntimeMethod): Intrinsic {
  const { owner, name, descriptor } = method;
  const table = owner.loader === 0 ? INTRINSICS[owner.name] : undefined;
  if (table === ELEMENTARY && !method.hasAnnotation('Ljdk/internal/vm/annotation/IntrinsicCandidate;'))
    return Intrinsic.none;
  const intrinsic = table?.[name + descriptor] ?? Intrinsic.none;
  // Where this JDK has the answer in Java code, the host's version never runs to leave one.
  return intrinsic === Intrinsic.modifiers && !method.is(Access.native) ? Intrinsic.none : intrinsic;
}

export const UNSAFE_TYPES = UNSAFE_ACCESSORS.map(([name, type]) => ({ name, type }));
