// Work that nearly every run would do, rehearsed in the boot image: its classes are then initialised, and its code decoded
// and linked. More of it makes start-up faster and every trace larger. Nothing here may leave a mark that a program can
// see, so it uses throwaway objects, and no class whose initialiser reads a setting that a program may still change.
import { delimiter, join } from 'node:path';
import type { Ref } from '../../layout/memory.js';
import { callVirtual, construct } from '../calls.js';
import { initialized } from '../classes/initialization.js';
import { linkAhead } from '../code/link-ahead.js';
import type { Task } from '../task.js';
import { failureOf } from '../threads/lifecycle.js';
import { holderOf } from '../threads/thread-object.js';
import type { Vm } from '../vm.js';

const LOADER = 'jdk/internal/loader';

const COMMON_CLASSES = [
  'java/lang/Long',
  'java/lang/Double',
  'java/lang/StackTraceElement',
  'java/util/ArrayList$Itr',
  'java/util/LinkedHashMap',
  'java/util/TreeMap',
];

export function* warmUp(vm: Vm): Task {
  // With these, loading a class reads a file of the user's, which an image must not keep.
  if (!Object.keys(vm.spec.properties).some((key) => key.startsWith('java.security.'))) yield* rehearseLoading(vm);
  yield* rehearsePrinting(vm);
  for (const name of COMMON_CLASSES) yield* initialized(vm, name);
  linkAhead(vm);
}

/** Has a spare application loader look for a class, and try to define one, in a folder and a jar that every JDK has. */
function* rehearseLoading(vm: Vm): Task {
  const { classes, heap, strings } = vm;
  const home = vm.spec.jdk?.home ?? '';
  const entries = strings.create([home, join(home, 'lib', 'jrt-fs.jar')].join(delimiter));
  const path = yield* construct(vm, `${LOADER}/URLClassPath`, '(Ljava/lang/String;Z)V', entries, 0);
  const parent = heap.getStatic(classes.boot(`${LOADER}/ClassLoaders`), 'PLATFORM_LOADER');
  const constructor = `(L${LOADER}/BuiltinClassLoader;L${LOADER}/URLClassPath;)V`;
  const loader = yield* construct(vm, `${LOADER}/ClassLoaders$AppClassLoader`, constructor, parent, path);
  const name = strings.create('no.Such');

  yield* failureOf(callVirtual(vm, loader, 'loadClass(Ljava/lang/String;)Ljava/lang/Class;', name));
  for (const notAClass of ['release', 'META-INF/MANIFEST.MF']) {
    const find = `getResource(Ljava/lang/String;)L${LOADER}/Resource;`;
    const resource = yield* callVirtual(vm, path, find, strings.create(notAClass));
    const define = `defineClass(Ljava/lang/String;L${LOADER}/Resource;)Ljava/lang/Class;`;
    if (resource !== 0) yield* failureOf(callVirtual(vm, loader, define, name, resource));
  }
  yield* callVirtual(vm, path, 'closeLoaders()Ljava/util/List;');
  // They are only caches, and the main thread would clean them up as it ends.
  const { object } = vm.scheduler.current;
  for (const part of [object, holderOf(vm, object)])
    heap.setPresent(part, { threadLocals: 0, terminatingThreadLocals: 0 });
}

function* rehearsePrinting(vm: Vm): Task {
  const wrap = (name: string, inner: Ref): Task<Ref> => construct(vm, name, '(Ljava/io/OutputStream;)V', inner);
  const sink = yield* construct(vm, 'java/io/ByteArrayOutputStream', '()V');
  const out = yield* wrap('java/io/PrintStream', yield* wrap('java/io/BufferedOutputStream', sink));
  yield* callVirtual(vm, out, 'println(Ljava/lang/String;)V', vm.strings.create('text'));
  yield* callVirtual(vm, out, 'println(J)V', 1n);
  yield* callVirtual(vm, out, 'flush()V');
}
