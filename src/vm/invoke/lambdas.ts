// Links the sites of LambdaMetafactory to a class like the one that it would make, in none of its steps.
import { Access } from '../../classfile/access.js';
import type { ClassBuilder } from '../../classfile/builder.js';
import type { CodeBuilder } from '../../classfile/code-builder.js';
import { ReferenceKind } from '../../classfile/constant-pool.js';
import { classNameOf, descriptorOf, parseMethodDescriptor } from '../../classfile/descriptors.js';
import { Op } from '../../classfile/op.js';
import { loadClass } from '../classes/loading.js';
import { selectSpecial } from '../classes/lookup.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import type { Task } from '../task.js';
import type { Vm } from '../vm.js';
import { convert } from './conversions.js';
import { isSound, type Lambda, readLambda } from './lambda-site.js';
import { declarerOf } from './member-names.js';
import { type CallSite, finishClass, type Linkage, OBJECT, slotsFrom, startClass, STRING } from './spinning.js';

const SERIALIZED_LAMBDA = 'java/lang/invoke/SerializedLambda';

/** Up to JDK 20, lambda classes are numbered. HotSpot has the JDK's own in its archive, so they count apart. */
class LambdaNames {
  private readonly isNumbered: boolean;
  private readonly counts = { jdk: 0, own: 0, vm: 0 };

  constructor(vm: Vm) {
    const factory = vm.classes.boot('java/lang/invoke/InnerClassLambdaMetafactory');
    this.isNumbered = factory.fieldNamed('counter') !== undefined;
  }

  suffixFor({ layout }: RuntimeClass): string {
    return this.isNumbered ? `$$Lambda$${++this.counts[layout.origin]}` : '$$Lambda';
  }
}

export function* linkLambda(vm: Vm, site: CallSite): Task<Linkage | undefined> {
  const { from, descriptor } = site;
  const lambda = yield* readLambda(vm, site);
  if (!lambda || (from.layout.origin === 'own' && !(yield* isSound(vm, lambda)))) return undefined;
  const { captured, interfaces } = lambda;

  let isSerializableByType = false;
  for (const name of interfaces) {
    isSerializableByType ||= (yield* loadClass(vm, from.loader, name)).isSubtypeOf(
      vm.classes.boot('java/io/Serializable'),
    );
  }
  const markers = lambda.isSerializable && !isSerializableByType ? ['java/io/Serializable'] : [];
  const builder = startClass(from, vm.service(LambdaNames).suffixFor(from), [...interfaces, ...markers]);
  const constructor = addState(builder, captured);
  lambda.descriptors.forEach((erased, index) => {
    const access = index === 0 ? Access.public : Access.public | Access.bridge;
    builder.method(access, site.name, erased, (code) => forward(code, builder.name, lambda, erased));
  });
  if (lambda.isSerializable) addWriteReplace(builder, lambda);
  else if (isSerializableByType) refuseSerialization(builder);

  if (captured.length === 0) {
    const target = yield* finishClass(vm, from, builder, `(${OBJECT})${OBJECT}`, (code) =>
      code.load(OBJECT, 0).return(OBJECT),
    );
    return { target, appendix: vm.heap.newObject(target.owner) };
  }
  const target = yield* finishClass(vm, from, builder, descriptor, (code) => {
    code.type(Op.new, builder.name).op(Op.dup);
    slotsFrom(0, captured).forEach((slot, index) => code.load(captured[index], slot));
    code.invoke(Op.invokespecial, builder.name, '<init>', constructor).return(OBJECT);
  });
  return { target, appendix: 0 };
}

const fieldName = (index: number): string => `arg$${index + 1}`;

/** Adds the fields and the constructor, and gives the latter's descriptor. */
function addState(builder: ClassBuilder, captured: readonly string[]): string {
  const descriptor = `(${captured.join('')})V`;
  captured.forEach((type, index) => builder.field(Access.private | Access.final, fieldName(index), type));
  builder.method(Access.private, '<init>', descriptor, (code) => {
    code.op(Op.aload_0).invoke(Op.invokespecial, classNameOf(OBJECT), '<init>', '()V');
    slotsFrom(1, captured).forEach((slot, index) => {
      code
        .op(Op.aload_0)
        .load(captured[index], slot)
        .field(Op.putfield, builder.name, fieldName(index), captured[index]);
    });
    code.return();
  });
  return descriptor;
}

function forward(code: CodeBuilder, className: string, lambda: Lambda, erased: string): void {
  const { captured, kind, named, method, takes, gives } = lambda;
  const { parameters, returns } = parseMethodDescriptor(erased);
  const checked = parseMethodDescriptor(lambda.instantiated).parameters;
  if (kind === ReferenceKind.newInvokeSpecial) code.type(Op.new, named.file.name).op(Op.dup);
  captured.forEach((type, index) => code.op(Op.aload_0).field(Op.getfield, className, fieldName(index), type));
  slotsFrom(1, parameters).forEach((slot, index) => {
    convert(code.load(parameters[index], slot), parameters[index], takes[captured.length + index], checked[index]);
  });

  const { from } = lambda.site;
  const isSuperCall = kind === ReferenceKind.invokeSpecial && !named.isInterface && named !== from;
  const owner = isSuperCall ? selectSpecial(from.superclass ?? named, method).owner : named;
  code.invoke(invokeOp(kind), owner.file.name, method.name, method.descriptor, owner.isInterface);
  convert(code, gives, returns, returns);
  code.return(returns);
}

function invokeOp(kind: ReferenceKind): Op {
  if (kind === ReferenceKind.invokeStatic) return Op.invokestatic;
  if (kind === ReferenceKind.invokeVirtual) return Op.invokevirtual;
  return kind === ReferenceKind.invokeInterface ? Op.invokeinterface : Op.invokespecial;
}

function addWriteReplace(builder: ClassBuilder, lambda: Lambda): void {
  const { site, captured, method } = lambda;
  const declarer = declarerOf(lambda.named, method);
  const kind =
    lambda.kind === ReferenceKind.invokeInterface && !declarer.isInterface ? ReferenceKind.invokeVirtual : lambda.kind;
  builder.method(Access.private | Access.final, 'writeReplace', `()${OBJECT}`, (code) => {
    code.type(Op.new, SERIALIZED_LAMBDA).op(Op.dup).ldc(code.pool.class(site.from.file.name));
    code.string(lambda.interfaces[0]).string(site.name).string(lambda.descriptors[0]);
    code.int(kind).string(declarer.name).string(method.name).string(method.descriptor).string(lambda.instantiated);
    code.int(captured.length).type(Op.anewarray, classNameOf(OBJECT));
    captured.forEach((type, index) => {
      code.op(Op.dup).int(index).op(Op.aload_0).field(Op.getfield, builder.name, fieldName(index), type);
      convert(code, type, OBJECT, type);
      code.op(Op.aastore);
    });
    const constructor = `(Ljava/lang/Class;${STRING.repeat(3)}I${STRING.repeat(4)}[${OBJECT})V`;
    code.invoke(Op.invokespecial, SERIALIZED_LAMBDA, '<init>', constructor).return(OBJECT);
  });
}

/** For a lambda whose interface became Serializable after it was compiled. */
function refuseSerialization(builder: ClassBuilder): void {
  const exception = 'java/io/NotSerializableException';
  for (const [name, stream] of [
    ['writeObject', 'java/io/ObjectOutputStream'],
    ['readObject', 'java/io/ObjectInputStream'],
  ]) {
    builder.method(Access.private | Access.final, name, `(${descriptorOf(stream)})V`, (code) => {
      code.type(Op.new, exception).op(Op.dup).string('Non-serializable lambda');
      code.invoke(Op.invokespecial, exception, '<init>', `(${STRING})V`).op(Op.athrow);
    });
  }
}
