// The commands about classes and methods.
import { Access } from '../../classfile/access.js';
import { findAttribute, innerClasses, signature } from '../../classfile/attributes.js';
import type { Member } from '../../classfile/class-file.js';
import { isReference, parseMethodDescriptor } from '../../classfile/descriptors.js';
import type { ReplayClass, ReplayField } from '../../replay/classes.js';
import { NULL, type ObjectValue, primitiveValue, type Value } from '../../replay/values.js';
import type { Mirrors } from '../debuggee.js';
import { debugExtensionOf, genericSignatureOf, signatureOf } from '../types.js';
import { ErrorCode, refuse, SYNTHETIC_BITS } from '../wire/constants.js';
import type { Handlers } from './handlers.js';

const VISIBILITY = Access.public | Access.private | Access.protected;
/** After the outer class's name: a member, local or anonymous class, and nothing deeper. */
const NESTED_SUFFIX = /^\$[^$]+$/;

export function mirrorOf(type: ReplayClass, { types }: Mirrors): ObjectValue | undefined {
  const home = types.homeOf(type);
  return home?.heap.mirrorOf(home.type);
}

/** Before its class is loaded, a static has the value that it will be prepared with. */
export function staticValue(field: ReplayField, { types }: Mirrors): Value {
  const { owner, index, descriptor } = field;
  if (!field.isStatic) refuse(ErrorCode.invalidFieldId);
  const home = types.homeOf(owner);
  if (home) return home.heap.static(home.type.fields[index]);
  return isReference(descriptor) ? NULL : primitiveValue(descriptor, descriptor === 'J' ? 0n : 0);
}

/** As JVMTI has them: those of `Class.getModifiers`, and ACC_SUPER. */
function modifiersOf({ file, component }: ReplayClass): number {
  if (!file) return (component ? modifiersOf(component) & VISIBILITY : Access.public) | Access.abstract | Access.final;
  const nested = innerClasses(file).find(({ inner }) => inner !== 0 && file.pool.className(inner) === file.name);
  return (nested ?? file).access | (file.access & Access.super);
}

interface MemberRow {
  readonly id: number;
  readonly name: string;
  readonly signature: string;
  readonly generic: string;
  readonly modifiers: number;
}

function rowOf(id: number, { owner, member }: { owner: ReplayClass; member: Member }): MemberRow {
  const { name, descriptor, access } = member;
  const isSynthetic = (access & Access.synthetic) !== 0 || findAttribute(member, 'Synthetic') !== undefined;
  const generic = signature(owner.requireFile(), member) ?? '';
  return { id, name, signature: descriptor, generic, modifiers: isSynthetic ? access | SYNTHETIC_BITS : access };
}

type TypeHandlers = Handlers<'ReferenceType'>;

const signatures: TypeHandlers['SignatureWithGeneric'] = ({ type }, { types }) => ({
  signature: signatureOf(types.get(type)),
  generic: genericSignatureOf(types.get(type)),
});
const fields: TypeHandlers['FieldsWithGeneric'] = ({ type }, { types }) =>
  types.get(type).fields.map((field) => rowOf(types.fieldId(field), field));
const methods: TypeHandlers['MethodsWithGeneric'] = ({ type }, { types }) =>
  types.get(type).methods.map((method) => rowOf(types.methodId(method), method));

const present = <T>(information: T | undefined): T => information ?? refuse(ErrorCode.absentInformation);
const loadedMirror = (id: number, { types }: Mirrors): ObjectValue =>
  types.classObject(types.get(id)) ?? refuse(ErrorCode.classNotPrepared);

export const ReferenceType: TypeHandlers = {
  Signature: signatures,
  SignatureWithGeneric: signatures,
  Fields: fields,
  FieldsWithGeneric: fields,
  Methods: methods,
  MethodsWithGeneric: methods,
  Modifiers: ({ type }, { types }) => modifiersOf(types.get(type)),
  Status: ({ type }, { types }) => types.statusOf(types.get(type)),
  Interfaces: ({ type }, { types }) => types.get(type).interfaces.map((each) => types.idOf(each)),
  NestedTypes({ type }, { types }) {
    const outer = types.get(type).layout;
    const isNested = ({ layout: { name, loader } }: ReplayClass): boolean =>
      loader === outer.loader && name.startsWith(outer.name) && NESTED_SUFFIX.test(name.slice(outer.name.length));
    return types.all.filter(isNested).map((each) => types.tagged(each));
  },
  SourceFile: ({ type }, { types }) => present(types.get(type).sourceFile),
  SourceDebugExtension: ({ type }, { types }) => present(debugExtensionOf(types.get(type))),
  ClassFileVersion: ({ type }, { types }) => present(types.get(type).file),
  ConstantPool: ({ type }, { types }) => present(types.get(type).file).pool,
  ClassLoader: ({ type }, { objects, types }) => objects.idOf(types.loaderOf(types.get(type))),
  ClassObject: ({ type }, debuggee) => debuggee.objects.idOf(loadedMirror(type, debuggee)),
  Module: ({ type }, debuggee) => debuggee.objects.idOf(debuggee.objects.field(loadedMirror(type, debuggee), 'module')),
  GetValues: ({ fields }, debuggee) =>
    fields.map((id) => debuggee.objects.tagged(staticValue(debuggee.types.field(id), debuggee))),
};

const variableTable: Handlers<'Method'>['VariableTableWithGeneric'] = ({ method }, { types }) => {
  const { variables, descriptor, isStatic, member, owner } = types.method(method);
  if (member.access & Access.native) refuse(ErrorCode.nativeMethod);
  // javac writes no table for a method without variables.
  if (owner.methods.every((each) => each.variables.length === 0)) refuse(ErrorCode.absentInformation);
  return {
    argumentSlots: parseMethodDescriptor(descriptor).slots + (isStatic ? 0 : 1),
    variables: variables.map((row) => ({ ...row, signature: row.descriptor, generic: row.signature ?? '' })),
  };
};

export const Method: Handlers<'Method'> = {
  LineTable({ method }, { types }) {
    const { code, lines } = types.method(method);
    return code ? { start: 0, end: code.bytes.length - 1, lines } : { start: -1, end: -1, lines };
  },
  VariableTable: variableTable,
  VariableTableWithGeneric: variableTable,
  Bytecodes: ({ method }, { types }) => types.method(method).code?.bytes ?? new Uint8Array(),
  IsObsolete({ method }, { types }) {
    types.method(method);
    return false;
  },
};
