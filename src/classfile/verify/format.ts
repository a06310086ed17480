// Format checking (JVMS §4.8): all that HotSpot refuses with ClassFormatError when a class is defined. What is wrong
// inside the instructions is left to the verifier, as it is there.
import { Access } from '../access.js';
import {
  bootstrapMethods,
  type Code,
  constantValue,
  enclosingMethod,
  findAttribute,
  type HasAttributes,
  indexList,
  innerClasses,
  lineNumbers,
  readCode,
  recordComponents,
  variableKey,
  variableTable,
} from '../attributes.js';
import { u2At } from '../bytes.js';
import type { Attribute, ClassFile, Member } from '../class-file.js';
import { Tag } from '../constant-pool.js';
import { parseMethodDescriptor, slotsOf } from '../descriptors.js';
import { constantDescriptor } from '../flow/transfer.js';
import { OBJECT } from '../flow/types.js';
import { MAX_PARAMETER_SLOTS } from '../names.js';
import { checkPool } from './format-pool.js';
import { FormatRules } from './format-rules.js';

interface Shape {
  /** In older versions the attribute is an unknown one, and ignored. */
  since?: number;
  repeats?: boolean;
  length?: (data: Uint8Array) => number;
  /** The tag of the entry that its first two bytes name. */
  names?: Tag;
  /** The same for each of its two-byte rows. */
  lists?: Tag;
}

type Shapes = ReadonlyMap<string, Shape>;

const table = (rowSize: number) => (data: Uint8Array) => 2 + rowSize * u2At(data, 0);
const pointer = (names: Tag): Shape => ({ length: () => 2, names });
const CLASS_LIST: Shape = { length: table(2), lists: Tag.class };
const MARKER: Shape = { length: () => 0, repeats: true };
const annotations = (kind: string): Record<string, Shape> => ({
  [`RuntimeVisible${kind}Annotations`]: { since: 49 },
  [`RuntimeInvisible${kind}Annotations`]: { since: 49 },
});
const shapes = (byName: Record<string, Shape>): Shapes => new Map(Object.entries(byName));

const ANNOTATED = { Signature: { ...pointer(Tag.utf8), since: 49 }, ...annotations(''), ...annotations('Type') };
const DECLARED = { ...ANNOTATED, Synthetic: MARKER, Deprecated: MARKER };
const ON_COMPONENT = shapes(ANNOTATED);
const ON_FIELD = shapes(DECLARED);
const ON_STATIC_FIELD = shapes({ ...DECLARED, ConstantValue: { length: () => 2 } });
const ON_METHOD = shapes({
  ...DECLARED,
  ...annotations('Parameter'),
  Code: {},
  Exceptions: { ...CLASS_LIST, repeats: true },
  MethodParameters: { length: (data) => 1 + 4 * data[0] },
  AnnotationDefault: { since: 49 },
});
const ON_CODE = shapes({
  LineNumberTable: { length: table(4), repeats: true },
  LocalVariableTable: { length: table(10), repeats: true },
  LocalVariableTypeTable: { length: table(10), repeats: true, since: 49 },
  StackMapTable: { since: 50 },
});
const ON_CLASS = shapes({
  ...DECLARED,
  SourceFile: pointer(Tag.utf8),
  SourceDebugExtension: {},
  InnerClasses: { length: table(8) },
  EnclosingMethod: { length: () => 4, names: Tag.class, since: 49 },
  BootstrapMethods: { since: 51 },
  NestHost: { ...pointer(Tag.class), since: 55 },
  NestMembers: { ...CLASS_LIST, since: 55 },
  Record: { since: 60 },
  PermittedSubclasses: { ...CLASS_LIST, since: 61 },
});

/** Throws `ClassFormatError`. After it, the pool and the attributes that the JVM uses decode without errors. */
export function checkFormat(file: ClassFile): void {
  const rules = new FormatRules(file);
  rules.classFlags(file.access);
  checkPool(rules);
  checkSupertypes(rules);
  for (const field of file.fields) checkField(rules, field);
  checkUnique(rules, file.fields, 'field');
  for (const method of file.methods) checkMethod(rules, method);
  checkUnique(rules, file.methods, 'method');
  checkClassAttributes(rules);
}

function firstRepeat<T>(items: readonly T[], keyOf: (item: T) => string | number): T | undefined {
  if (items.length < 2) return undefined;
  const seen = new Set<string | number>();
  return items.find((item) => seen.size === seen.add(keyOf(item)).size);
}

function checkUnique(rules: FormatRules, members: Member[], kind: string): void {
  const twin = firstRepeat(members, ({ name, descriptor }) => `${name}.${descriptor}`);
  if (twin) rules.fail(`Duplicate ${kind} name "${twin.name}" with signature "${twin.descriptor}"`);
}

function checkShapes(rules: FormatRules, { attributes }: HasAttributes, known: Shapes): void {
  const seen: string[] = [];
  for (const { name, data } of attributes) {
    const shape = known.get(name);
    if (!shape || rules.file.major < (shape.since ?? 0)) continue;
    if (seen.includes(name)) rules.fail(`Multiple '${name}' attributes`);
    if (!shape.repeats) seen.push(name);
    if (shape.length && shape.length(data) !== data.length) rules.fail(`${name} attribute has wrong length`);
    if (shape.names) rules.entry(u2At(data, 0), shape.names, name);
    if (shape.lists) for (const index of indexList(data)) rules.entry(index, shape.lists, name);
  }
}

/** Of a list of attributes, with its count. */
const sizeOf = (attributes: Attribute[]): number => attributes.reduce((sum, { data }) => sum + 6 + data.length, 2);

function checkSupertypes(rules: FormatRules): void {
  const { name, superName, interfaces, access } = rules.file;
  if (name[0] === '[') rules.fail('Bad class name');
  if (superName === undefined && name !== OBJECT) rules.fail('Invalid superclass index 0');
  if (superName?.[0] === '[') rules.fail('Bad superclass name');
  if (access & Access.interface && superName !== OBJECT)
    rules.fail('Interfaces must have java.lang.Object as superclass');
  if (interfaces.some((each) => each[0] === '[')) rules.fail('Bad interface name');
  const twin = firstRepeat(interfaces, String);
  if (twin) rules.fail(`Duplicate interface name "${twin}"`);
}

function checkField(rules: FormatRules, field: Member): void {
  const isStatic = field.access & Access.static;
  rules.fieldFlags(field.access);
  rules.field(field);
  checkShapes(rules, field, isStatic ? ON_STATIC_FIELD : ON_FIELD);
  const index = isStatic ? constantValue(field) : undefined;
  if (index === undefined) return;
  const { pool } = rules.file;
  const isLiteral = pool.tag(index) <= Tag.double || pool.tag(index) === Tag.string;
  if (!isLiteral || constantDescriptor(pool, index) !== field.descriptor.replace(/^[ZBCS]$/, 'I')) {
    rules.fail('Inconsistent constant value type');
  }
}

function checkMethod(rules: FormatRules, method: Member): void {
  const { file } = rules;
  const { name } = method;
  let { access } = method;
  rules.method(method);
  if (name === '<clinit>') {
    if (file.major >= 51 && !(access & Access.static)) rules.fail('Method <clinit> is not static');
    access = Access.static;
  } else rules.methodFlags(name, access);
  if (name === '<init>' && file.access & Access.interface) rules.fail('Interface cannot have a method named <init>');
  const slots = parseMethodDescriptor(method.descriptor).slots + (access & Access.static ? 0 : 1);
  if (slots > MAX_PARAMETER_SLOTS) rules.fail('Too many arguments in method signature');
  checkShapes(rules, method, ON_METHOD);
  const code = readCode(file, method);
  if (access & (Access.native | Access.abstract)) {
    if (code) rules.fail('Code attribute in native or abstract methods');
    return;
  }
  if (!code) rules.fail('Absent Code attribute in method that is not native or abstract');
  if (slots > code.maxLocals) rules.fail("Arguments can't fit into locals");
  const size = 10 + code.bytes.length + 8 * code.handlers.length + sizeOf(code.attributes);
  if (size !== findAttribute(method, 'Code')?.length) rules.fail('Code segment has wrong length');
  checkCode(rules, code);
}

function checkCode(rules: FormatRules, code: Code): void {
  const { length } = code.bytes;
  if (length === 0 || length > 0xffff) rules.fail(`Invalid method Code length ${length}`);
  for (const { start, end, handler, catchType } of code.handlers) {
    if (start >= end || end > length) rules.fail('Illegal exception table range');
    if (handler >= length) rules.fail('Illegal exception table handler');
    rules.entry(catchType, Tag.class, 'catch type', true);
  }
  checkShapes(rules, code, ON_CODE);
  if (lineNumbers(code).some(({ pc }) => pc >= length)) rules.fail('Invalid pc in LineNumberTable');
  checkVariables(rules, code);
}

function checkVariables(rules: FormatRules, code: Code): void {
  const { file } = rules;
  const variables = variableTable(file, code, 'LocalVariableTable');
  if (variables.length === 0) return;
  for (const variable of variables) {
    const { start, length, slot, descriptor } = variable;
    if (start >= code.bytes.length) rules.fail(`Invalid pc ${start} in LocalVariableTable`);
    if (start + length > code.bytes.length) rules.fail(`Invalid length ${length} in LocalVariableTable`);
    rules.field(variable);
    if (slot + slotsOf(descriptor) > code.maxLocals) rules.fail(`Invalid index ${slot} in LocalVariableTable`);
  }
  if (file.major < 49) return;
  const generic = variableTable(file, code, 'LocalVariableTypeTable');
  // Comparing numbers first spares building a key for nearly every variable.
  const mayRepeat = firstRepeat(variables, ({ start, slot }) => start * 0x10000 + slot);
  const twin = (mayRepeat && firstRepeat(variables, variableKey)) ?? firstRepeat(generic, variableKey);
  if (twin) rules.fail(`Duplicated LocalVariableTable attribute entry '${twin.name}'`);
  const keys = new Set(generic.length > 0 ? variables.map(variableKey) : []);
  const stray = generic.find((variable) => !keys.has(variableKey(variable)));
  if (stray) rules.fail(`LVTT entry for '${stray.name}' does not match any LVT entry`);
}

function checkClassAttributes(rules: FormatRules): void {
  const { file } = rules;
  const since = (major: number, name: string): boolean =>
    file.major >= major && findAttribute(file, name) !== undefined;
  checkShapes(rules, file, ON_CLASS);
  checkInnerClasses(rules);
  if (since(49, 'EnclosingMethod')) enclosingMethod(file);
  if (file.major >= 51) checkBootstrapMethods(rules);
  if (since(55, 'NestHost') && since(55, 'NestMembers')) rules.fail('Conflicting NestHost and NestMembers attributes');
  if (since(61, 'PermittedSubclasses') && file.access & Access.final)
    rules.fail('PermittedSubclasses attribute in final class');
  if (!since(60, 'Record')) return;
  let size = 2;
  for (const component of recordComponents(file)) {
    rules.field(component);
    checkShapes(rules, component, ON_COMPONENT);
    size += 4 + sizeOf(component.attributes);
  }
  if (size !== findAttribute(file, 'Record')?.length) rules.fail('Record attribute has wrong length');
}

function checkInnerClasses(rules: FormatRules): void {
  const { file } = rules;
  const entries = innerClasses(file);
  for (const { inner, outer, name, access } of entries) {
    rules.entry(inner, Tag.class, 'inner class');
    rules.entry(outer, Tag.class, 'outer class', true);
    rules.entry(name, Tag.utf8, 'inner name', true);
    if (outer !== 0 && file.pool.className(outer)[0] === '[')
      rules.fail('Outer class is an array class in InnerClasses attribute');
    if (inner === outer) rules.fail('Class is both outer and inner class');
    rules.classFlags(access);
  }
  if (file.major >= 49 && firstRepeat(entries, (entry) => Object.values(entry).join())) {
    rules.fail('Duplicate entry in InnerClasses attribute');
  }
}

function checkBootstrapMethods(rules: FormatRules): void {
  const { pool } = rules.file;
  const data = findAttribute(rules.file, 'BootstrapMethods');
  const methods = bootstrapMethods(rules.file);
  for (const { method, args } of methods) {
    rules.entry(method, Tag.methodHandle, 'bootstrap method');
    const bad = args.find((index) => !constantDescriptor(pool, index));
    if (bad !== undefined) rules.fail(`argument_index ${bad} has bad constant type`);
  }
  if (data && data.length !== methods.reduce((size, { args }) => size + 4 + 2 * args.length, 2))
    rules.fail('Bad length on BootstrapMethods');
  for (let index = 1; index < pool.count; index++) {
    const tag = pool.tag(index);
    if ((tag === Tag.dynamic || tag === Tag.invokeDynamic) && pool.dynamic(index).bootstrap >= methods.length) {
      rules.fail(data ? 'Short length on BootstrapMethods' : 'Missing BootstrapMethods attribute');
    }
  }
}
