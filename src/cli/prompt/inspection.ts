import { parameterSlots } from '../../analysis/history.js';
import { classesNamed, simpleName } from '../../debugger/class-names.js';
import { type Child, childrenOf, display, elementCount, hasContents, identityOf } from '../../debugger/display.js';
import { HEAP_BASE, HEAP_END, LAST_OBJECT_ID, MEMORY_SIZE, METASPACE_START } from '../../layout/address-space.js';
import type { ReplayClass } from '../../replay/classes.js';
import type { Local } from '../../replay/frame.js';
import type { Heap } from '../../replay/heap.js';
import type { ValueSource } from '../../replay/shapes.js';
import { formatCount, formatSize } from '../../support/text.js';
import { inScope, printValue } from '../debugger/values.js';
import { print } from '../output.js';
import { formatState } from '../state.js';
import type { CommandGroup } from './command.js';
import type { Prompt } from './prompt.js';

const LOCAL_WIDTH = 200;
const DUMPED_ELEMENTS = 1000;

function locals({ frame, session: { replay } }: Prompt): void {
  const isNamed = frame.method.variables.length > 0;
  const all = frame.locals().filter(({ variable }) => !isNamed || (variable && variable.name !== 'this'));
  if (all.length === 0) return print(frame.isNative ? 'This method is native.' : 'No local variables');
  const line = ({ slot, value, variable }: Local): string =>
    `${variable?.name ?? `local${slot}`} = ${display(replay, value, LOCAL_WIDTH)}`;
  const isArgument = ({ slot }: Local): boolean => slot < parameterSlots(frame.method);
  const others = all.filter((local) => !isArgument(local));
  print(['Method arguments:', ...all.filter(isArgument).map(line), 'Local variables:', ...others.map(line)].join('\n'));
}

function operands({ frame, session: { replay } }: Prompt): void {
  const lines = frame
    .stack()
    .reverse()
    .map((value, at) => {
      const type = value.kind === 'object' ? ` (${value.class.name})` : value.kind === 'null' ? '' : ` (${value.kind})`;
      return `stack${at} = ${display(replay, value, LOCAL_WIDTH)}${type}`;
    });
  print(lines.length > 0 ? ['Operand stack, from the top:', ...lines].join('\n') : 'The operand stack is empty.');
}

function staticsOf(heap: Heap, type: ReplayClass): Child[] {
  const owners = type.supertypes.filter((each) => heap.isLoaded(each) && (each === type || each.isOwn));
  return owners.flatMap(({ fields, name }) =>
    fields
      .filter(({ isStatic }) => isStatic)
      .map((field) => ({
        name: (field.owner === type ? '' : `${simpleName(name)}.`) + field.name,
        value: heap.static(field),
      })),
  );
}

function dump({ session }: Prompt, args: string): void {
  const { cursor, replay } = session;
  const isVariable = cursor.frame?.method.variables.some(({ name }) => name === args);
  const type =
    isVariable || !/^([\w$]+\.)*\p{Lu}[\w$]*$/u.test(args) ? undefined : classesNamed(replay.classes, args).at(0);
  const block = (title: string, children: Child[], source: ValueSource = replay): string =>
    [
      `${args} = ${title}{`,
      ...children.map(({ name, value }) => `    ${name}: ${display(source, value, LOCAL_WIDTH)}`),
      '}',
    ].join('\n');
  if (type) return print(block('', staticsOf(replay.heap, type)));

  const { datum, source } = inScope(session, args, (expression, scope) => expression.evaluate(scope)).result;
  const { heap } = source;
  const count = datum.kind === 'object' ? elementCount(heap, datum) : undefined;
  const isWhole = datum.kind === 'object' && count === undefined && hasContents(heap, datum) && !datum.class.isOwn;
  if (datum.kind !== 'object' || isWhole) return print(`${args} = ${display(source, datum, Infinity)}`);
  const statics = count === undefined && datum.class.isOwn ? staticsOf(heap, datum.class) : [];
  print(
    block(
      `${identityOf(heap, datum)} `,
      [...statics, ...childrenOf(source, datum, { count: DUMPED_ELEMENTS })],
      source,
    ),
  );
  if (count !== undefined && count > DUMPED_ELEMENTS)
    print(`These are the first ${DUMPED_ELEMENTS} of ${formatCount(count)}.`);
}

function memory({ session: { replay } }: Prompt): void {
  const { classes, memory, position, threads, trace } = replay;
  print(
    `Heap: ${formatSize(memory.i32(HEAP_END) - HEAP_BASE)}, garbage included, of at most ${formatSize(trace.spec.maxHeap)}`,
  );
  print(`Classes, stacks and native memory: ${formatSize(MEMORY_SIZE - memory.i32(METASPACE_START))}`);
  print(`Objects made so far: ${formatCount(memory.objectId(LAST_OBJECT_ID))}`);
  print(`Classes loaded: ${formatCount(classes.loadedAt(position).length)}; threads alive: ${threads.live().length}`);
}

export const INSPECTION: CommandGroup = {
  title: 'Values',
  commands: [
    {
      names: ['print', 'p', 'eval', 'call'],
      args: '<expr>',
      summary: 'Evaluate a Java expression',
      completes: 'expression',
      run: ({ session }, args) => printValue(session, args, {}),
    },
    {
      names: ['dump'],
      args: '<expr | class>',
      summary: "Show an object's fields or elements, or a class's statics",
      completes: 'expression',
      run: dump,
    },
    { names: ['locals'], summary: 'Show the arguments and local variables', run: locals },
    { names: ['stack', 'operands'], summary: 'Show the operand stack, with types', run: operands },
    {
      names: ['state'],
      summary: 'Show the instruction, operands, locals and callers, as `trace state` does',
      run: async ({ session }) => print(await formatState(session.replay, session.cursor.thread)),
    },
    { names: ['memory'], summary: 'Show how much memory the program has at this step', run: memory },
  ],
};
