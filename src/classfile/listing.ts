import type { ClassListing, CodeListing, MemberListing } from './disassemble.js';

const words = (...parts: (string | false | null | undefined)[]): string => parts.filter(Boolean).join(' ');

function* listCode(code: CodeListing, verbose: boolean): Generator<string> {
  const lines = new Map(code.lines.map(({ pc, line }) => [pc, line]));
  const frames = new Map(verbose ? code.frames.map((frame) => [frame.pc, frame]) : []);
  yield `stack ${code.maxStack}, locals ${code.maxLocals}`;
  for (const { pc, text, slot, opcode } of code.instructions) {
    const frame = frames.get(pc);
    if (frame) yield `       // locals [${frame.locals.join(', ')}], stack [${frame.stack.join(', ')}]`;
    // A variable's scope begins after its first store.
    const next = opcode.includes('store') ? pc + (opcode.endsWith('_w') ? 4 : /_\d$/.test(opcode) ? 1 : 2) : pc;
    const variable = code.variables.find(
      (each) => each.slot === slot && each.start <= next && pc < each.start + each.length,
    );
    const notes = [lines.has(pc) && `line ${lines.get(pc)}`, variable?.name].filter(Boolean).join(', ');
    yield `${String(pc).padStart(5)}: ${notes ? `${text.padEnd(24)} // ${notes}` : text}`;
  }
  for (const { start, end, handler, catches } of code.handlers)
    yield `catch ${catches ?? 'any'} from ${start} to ${end} at ${handler}`;
  for (const { slot, name, descriptor, start, length } of verbose ? code.variables : []) {
    yield `local ${slot} is ${name}:${descriptor} from ${start} to ${start + length}`;
  }
  for (const problem of code.problems) yield `!! ${problem}`;
}

function* listMethod(
  { access, name, descriptor, throws = [], code }: MemberListing,
  verbose: boolean,
): Generator<string> {
  yield '';
  yield `  ${words(...access, name + descriptor, throws.length > 0 && `throws ${throws.join(', ')}`)}`;
  if (code) for (const line of listCode(code, verbose)) yield `    ${line}`;
}

/** The lines of `trace disasm`. `verbose` adds the constant pool, stack maps and variable scopes. */
export function* listClass(listing: ClassListing, verbose: boolean): Generator<string> {
  const { access, name, superclass, interfaces, version, sourceFile, fields, methods } = listing;
  const kind = access.includes('interface') ? [] : ['class'];
  const implemented = interfaces.length > 0 && `implements ${interfaces.join(', ')}`;
  yield words(
    ...access.filter((flag) => flag !== 'super'),
    ...kind,
    name,
    superclass && `extends ${superclass}`,
    implemented,
  );
  yield `  version ${version.major}.${version.minor}${sourceFile ? `, compiled from ${sourceFile}` : ''}`;
  for (const { index, tag, value } of verbose ? listing.constants : []) {
    yield `${`#${index}`.padStart(8)} ${tag.padEnd(18)} ${tag === 'utf8' ? JSON.stringify(value) : value}`;
  }
  if (fields.length > 0) yield '';
  for (const field of fields)
    yield `  ${words(...field.access, `${field.name}:${field.descriptor}`, field.value && `= ${field.value}`)}`;
  for (const method of methods) yield* listMethod(method, verbose);
  for (const [number, bootstrap] of listing.bootstrapMethods.entries()) {
    yield* [
      '',
      `  bootstrap ${number}: ${bootstrap.method}`,
      ...bootstrap.arguments.map((argument) => `    ${argument}`),
    ];
  }
}
