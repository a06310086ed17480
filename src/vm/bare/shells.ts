// The class library where there is no JDK: the types that the VM and a method's arguments need, with the fields that
// the VM reads and next to no methods. Code that calls the library needs the real one.
import { Access } from '../../classfile/access.js';
import { ClassBuilder, type ClassHeader } from '../../classfile/builder.js';
import { Op } from '../../classfile/op.js';
import { boxedType } from '../../classfile/primitives.js';

const PACKAGE = 'java/lang/';
const STRING = 'Ljava/lang/String;';
const CAUSE = 'Ljava/lang/Throwable;';
const THROWABLE = 'java/lang/Throwable';
const SERIALIZABLE = 'java/io/Serializable';
const COMPARABLE = 'java/lang/Comparable';
const CHAR_SEQUENCE = 'java/lang/CharSequence';
const INTERFACES = [SERIALIZABLE, COMPARABLE, CHAR_SEQUENCE, 'java/lang/Cloneable'];
const FINAL = Access.public | Access.final;

/** The subclasses of each. */
const THROWABLES: Readonly<Record<string, readonly string[]>> = {
  Throwable: ['Exception', 'Error'],
  Exception: ['RuntimeException', 'CloneNotSupportedException', 'InterruptedException'],
  RuntimeException: [
    'ArithmeticException',
    'ArrayStoreException',
    'ClassCastException',
    'IllegalArgumentException',
    'IllegalMonitorStateException',
    'IllegalStateException',
    'IndexOutOfBoundsException',
    'NegativeArraySizeException',
    'NullPointerException',
    'UnsupportedOperationException',
  ],
  IndexOutOfBoundsException: ['ArrayIndexOutOfBoundsException'],
  Error: ['LinkageError', 'VirtualMachineError'],
  VirtualMachineError: ['InternalError', 'OutOfMemoryError', 'StackOverflowError'],
  LinkageError: [
    'BootstrapMethodError',
    'ClassCircularityError',
    'ClassFormatError',
    'ExceptionInInitializerError',
    'IncompatibleClassChangeError',
    'NoClassDefFoundError',
    'UnsatisfiedLinkError',
    'VerifyError',
  ],
  ClassFormatError: ['UnsupportedClassVersionError'],
  IncompatibleClassChangeError: [
    'AbstractMethodError',
    'IllegalAccessError',
    'InstantiationError',
    'NoSuchFieldError',
    'NoSuchMethodError',
  ],
};

function withFields(header: ClassHeader, fields: Readonly<Record<string, string>>): ClassBuilder {
  const builder = new ClassBuilder(header);
  for (const [name, descriptor] of Object.entries(fields)) builder.field(Access.private, name, descriptor);
  return builder;
}

function objectShell(name: string): ClassBuilder {
  return new ClassBuilder({ name })
    .defaultConstructor()
    .method(FINAL | Access.native, 'getClass', '()Ljava/lang/Class;')
    .method(Access.public | Access.native, 'hashCode', '()I')
    .method(Access.protected | Access.native, 'clone', '()Ljava/lang/Object;');
}

/** A constructor that hands a message and a cause, or null for the one it lacks, on to Throwable's. */
function addConstructor(builder: ClassBuilder, owner: string, parameters: readonly string[]): void {
  builder.method(Access.public, '<init>', `(${parameters.join('')})V`, (code) => {
    code.op(Op.aload_0);
    for (const type of [STRING, CAUSE]) {
      if (parameters.includes(type)) code.load(type, 1 + parameters.indexOf(type));
      else code.op(Op.aconst_null);
    }
    code.invoke(Op.invokespecial, owner, '<init>', `(${STRING}${CAUSE})V`).return();
  });
}

function throwableShell(name: string): ClassBuilder {
  const fields = { backtrace: 'Ljava/lang/Object;', detailMessage: STRING, cause: CAUSE, depth: 'I' };
  const builder = withFields({ name, interfaces: [SERIALIZABLE] }, fields)
    .method(Access.private | Access.native, 'fillInStackTrace', `(I)${CAUSE}`)
    .method(Access.public, '<init>', `(${STRING}${CAUSE})V`, (code) => {
      code.op(Op.aload_0).invoke(Op.invokespecial, 'java/lang/Object', '<init>', '()V');
      code.op(Op.aload_0).op(Op.aload_1).field(Op.putfield, name, 'detailMessage', STRING);
      code.op(Op.aload_0).op(Op.aload_2).field(Op.putfield, name, 'cause', CAUSE);
      code.op(Op.aload_0).int(0).invoke(Op.invokespecial, name, 'fillInStackTrace', `(I)${CAUSE}`).return();
    });
  for (const parameters of [[], [STRING]]) addConstructor(builder, name, parameters);
  return builder;
}

function exceptionShell(name: string, superName: string): ClassBuilder {
  const builder = new ClassBuilder({ name, superName });
  for (const parameters of [[], [STRING], [STRING, CAUSE]]) addConstructor(builder, superName, parameters);
  if (name === `${PACKAGE}ExceptionInInitializerError`) addConstructor(builder, superName, [CAUSE]);
  return builder;
}

function shellOf(name: string): ClassBuilder | undefined {
  if (INTERFACES.includes(name)) {
    return new ClassBuilder({ name, access: Access.public | Access.interface | Access.abstract });
  }
  const primitive = boxedType(name);
  if (primitive) {
    const superName = 'ZC'.includes(primitive) ? undefined : `${PACKAGE}Number`;
    return withFields({ name, superName, access: FINAL, interfaces: [SERIALIZABLE, COMPARABLE] }, { value: primitive });
  }
  switch (name) {
    case `${PACKAGE}Object`:
      return objectShell(name);
    case `${PACKAGE}Class`:
      return withFields({ name, access: FINAL }, { componentType: 'Ljava/lang/Class;' });
    case `${PACKAGE}String`: {
      const interfaces = [SERIALIZABLE, COMPARABLE, CHAR_SEQUENCE];
      return withFields({ name, access: FINAL, interfaces }, { value: '[B', coder: 'B' });
    }
    case `${PACKAGE}Number`:
      return new ClassBuilder({ name, access: Access.public | Access.abstract, interfaces: [SERIALIZABLE] });
    case THROWABLE:
      return throwableShell(name);
  }
  const parent = Object.keys(THROWABLES).find((each) => THROWABLES[each].some((child) => PACKAGE + child === name));
  return parent === undefined ? undefined : exceptionShell(name, PACKAGE + parent);
}

export const hasShell = (name: string): boolean => shellOf(name) !== undefined;

export function shellClass(name: string): Uint8Array | undefined {
  return shellOf(name)?.build();
}
