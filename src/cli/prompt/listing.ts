import { delimiter } from 'node:path';
import { Access } from '../../classfile/access.js';
import { javaTypeName } from '../../classfile/descriptors.js';
import { instructionText } from '../../classfile/disassemble.js';
import type { Instruction } from '../../classfile/instructions.js';
import { matchesPattern } from '../../debugger/class-filter.js';
import { requireClasses } from '../../debugger/class-names.js';
import { resolveLocation, signatureOf } from '../../debugger/locations.js';
import type { Location } from '../../debugger/requests.js';
import type { ReplayClass, ReplayMethod } from '../../replay/classes.js';
import { UserError } from '../../support/errors.js';
import { print, printLines } from '../output.js';
import { type CommandGroup, required } from './command.js';
import type { Prompt } from './prompt.js';

/** Lines or instructions before and after the one in question, as in jdb. */
const BEFORE = 4;
const AFTER = 5;

export function instructionLine({ owner }: ReplayMethod, instruction: Instruction, isCurrent: boolean): string {
  return `${isCurrent ? '=>' : '  '} ${String(instruction.pc).padStart(4)}: ${instructionText(owner.requireFile().pool, instruction)}`;
}

function locate(prompt: Prompt, args: string): Location {
  const { cursor, replay } = prompt.session;
  return args ? resolveLocation(replay.classes, args, cursor.frame?.method).locations[0] : prompt.frame;
}

/** Around a pc, or all of a method that is named without one. */
function disassemble(prompt: Prompt, args: string): void {
  const isAll = args === 'all';
  const { method, pc } = locate(prompt, isAll ? '' : args);
  if (!method.code) throw new UserError(`${method.qualifiedName} is native.`);
  const { frame } = prompt.session.cursor;
  const at = method.instructions.findIndex((each) => each.pc === pc);
  const shown =
    isAll || /^[^:\d][^:]*$/.test(args)
      ? method.instructions
      : method.instructions.slice(Math.max(at - BEFORE, 0), at + AFTER + 1);
  print(`${signatureOf(method)}:`);
  printLines(shown, (each) => {
    const line = method.lines.find((entry) => entry.pc === each.pc)?.line;
    const text = instructionLine(method, each, frame?.method === method && frame.pc === each.pc);
    return line === undefined ? text : `${text.padEnd(48)} // line ${line}`;
  });
}

function list(prompt: Prompt, args: string): void {
  const isLine = /^\d+$/.test(args);
  const { method, pc } = locate(prompt, isLine ? '' : args);
  const line = isLine ? Number(args) : method.lineAt(pc);
  const source = prompt.sources.of(method.owner);
  if (!source || line === undefined) {
    const missing = `Source file not found: ${method.owner.sourceName}. "use" says where to look.`;
    print(
      line === undefined || !method.owner.sourceName
        ? `${method.qualifiedName} has no line numbers or no source file.`
        : missing,
    );
    return disassemble(prompt, isLine ? '' : args);
  }
  if (line < 1 || line > source.lines.length)
    throw new UserError(`${source.name} has lines 1 to ${source.lines.length}.`);
  const first = Math.max(line - BEFORE, 1);
  const lines = source.lines.slice(first - 1, line + AFTER);
  print(lines.map((text, at) => `${first + at} ${first + at === line ? '=>' : '  '} ${text}`.trimEnd()).join('\n'));
}

function classIn({ session }: Prompt, args: string): ReplayClass {
  return requireClasses(session.replay.classes, required(args, 'a class'))[0];
}

function describeClass(prompt: Prompt, args: string): void {
  const type = classIn(prompt, args);
  const { classes, heap } = prompt.session.replay;
  const isInterface = (each: ReplayClass): boolean => ((each.file?.access ?? 0) & Access.interface) !== 0;
  const related = (label: string, types: readonly ReplayClass[]): string[] =>
    types.map(({ name }) => `${label}: ${name}`);
  const implementors = classes.all.filter((each) => !each.isArray && each.interfaces.includes(type));
  const lines = [
    ...related(isInterface(type) ? 'Interface' : 'Class', [type]),
    ...related('extends', isInterface(type) ? type.interfaces : type.superclass ? [type.superclass] : []),
    ...related('implements', isInterface(type) ? [] : type.interfaces),
    ...related(
      'subclass',
      classes.all.filter((each) => each.superclass === type && !each.isArray && !isInterface(each)),
    ),
    ...related('subinterface', implementors.filter(isInterface)),
    ...related(
      'implementor',
      implementors.filter((each) => !isInterface(each)),
    ),
    ...related(
      'nested',
      classes.all.filter(
        ({ name, layout }) => layout.origin !== 'vm' && layout.kind === 'class' && name.startsWith(`${type.name}$`),
      ),
    ),
    ...(heap.isLoaded(type) ? [] : [`It is loaded later, at step ${type.layout.step}.`]),
  ];
  print(lines.join('\n'));
}

function listFields(prompt: Prompt, args: string): void {
  const type = classIn(prompt, args);
  const lines = type.supertypes.flatMap(({ fields }) =>
    fields.map((field) => {
      const isHidden = type.findField(field.name) !== field;
      const note = isHidden ? ' (hidden)' : field.owner === type ? '' : ` (inherited from ${field.owner.name})`;
      return `${javaTypeName(field.descriptor)} ${field.name}${note}`;
    }),
  );
  print(['** fields list **', ...lines].join('\n'));
}

export const LISTING: CommandGroup = {
  title: 'Code and classes',
  commands: [
    {
      names: ['list', 'l'],
      args: '[line | place]',
      summary: 'Show the source around this line or another',
      completes: 'place',
      run: list,
    },
    {
      names: ['disasm', 'disassemble', 'listi', 'bytecodes'],
      args: '[all | place]',
      summary: 'Show the instructions around this one, or a whole method',
      completes: 'place',
      run: disassemble,
    },
    {
      names: ['use', 'sourcepath'],
      args: '[path]',
      summary: 'Show or set where to look for sources that the trace does not hold',
      run({ sources }, args) {
        if (args) sources.path = args.replace(/^"(.*)"$/, '$1').split(delimiter);
        else print(sources.path.join(delimiter) || 'No source path is set.');
      },
    },
    {
      names: ['classes'],
      args: '[pattern]',
      summary: 'List the classes that are loaded at this step',
      run({ session: { replay } }, args) {
        const names = replay.classes
          .loadedAt(replay.position)
          .flatMap(({ layout, name }) => (layout.kind === 'primitive' ? [] : name));
        print(['** classes list **', ...names.filter((name) => matchesPattern(name, args || '*')).sort()].join('\n'));
      },
    },
    {
      names: ['class'],
      args: '<class>',
      summary: "Show a class's supertypes and subtypes",
      completes: 'class',
      run: describeClass,
    },
    {
      names: ['methods'],
      args: '<class>',
      summary: "List a class's methods",
      completes: 'class',
      run(prompt, args) {
        const methods = classIn(prompt, args).supertypes.flatMap((type) => type.methods);
        const lines = methods.map(
          (method) => `${method.owner.name} ${signatureOf(method).slice(method.owner.name.length + 1)}`,
        );
        print(['** methods list **', ...lines].join('\n'));
      },
    },
    { names: ['fields'], args: '<class>', summary: "List a class's fields", completes: 'class', run: listFields },
    {
      names: ['classpath'],
      summary: 'Show the class path of the run',
      run: ({ session }) => print(`classpath: [${session.replay.trace.spec.classPath.join(', ')}]`),
    },
  ],
};
