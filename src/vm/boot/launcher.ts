// What the `java` command does with a booted VM: the main thread's whole life, and then the end of the program.
import { Access } from '../../classfile/access.js';
import type { Ref } from '../../layout/memory.js';
import { ThreadStatus } from '../../layout/threads.js';
import { UserError } from '../../support/errors.js';
import { call, callStatic, callVirtual, construct, findMethod } from '../calls.js';
import { initialize } from '../classes/initialization.js';
import { findClass } from '../classes/loading.js';
import type { RuntimeMethod } from '../classes/members.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { describeThrowable, isInstanceOf, throwableOf } from '../exceptions.js';
import { invokeAndReport, overloadsOf, prepareCall } from '../method/method-call.js';
import { block, JavaError, type Task } from '../task.js';
import { assign, attachNew, createThread, failureOf, runToEnd } from '../threads/lifecycle.js';
import { holderOf } from '../threads/thread-object.js';
import type { Vm } from '../vm.js';
import { propertiesAtLaunch } from './properties.js';

/** The main class is not on the class path, or not under the name given. */
export class MainClassNotFound extends UserError {}

const SHUTDOWN = 'java/lang/Shutdown';
const DESTROYER = 'DestroyJavaVM';
const ARGUMENTS = '([Ljava/lang/String;)V';

/** `launched` is called when the next step will be the program's first. */
export function* launch(vm: Vm, launched: () => void): Task {
  const { heap, scheduler } = vm;
  const group = heap.get(holderOf(vm, scheduler.current.object), 'group');
  const loader = yield* configure(vm);
  yield* openPackages(vm);
  const entry = yield* findEntry(vm, loader);
  launched();

  const hasReturned = yield* runToEnd(vm, entry);
  const exitCode = hasReturned ? 0 : 1;
  if (scheduler.userThreads === 1 && !mayHaveHooks(vm)) vm.ending = { reason: 'exit', exitCode };
  else {
    const thread = createThread(vm, true, true);
    vm.journal.threads.push({ ...thread.event('start'), name: DESTROYER });
    assign(thread, destroyVm(vm, group, exitCode));
    scheduler.wake(thread);
  }
}

/** The main thread's work, not yet begun: `main`, or the method that the run names. */
export function* findEntry(vm: Vm, loader: Ref): Task<Task> {
  const { args, mainClass, method } = vm.spec;
  const type = yield* loadMainClass(vm, loader, mainClass);
  if (method !== undefined) return invokeAndReport(vm, yield* prepareCall(vm, type, overloadsOf(type, method), args));
  const main = findMain(vm, type);
  return callMain(vm, type, main, main.descriptor === ARGUMENTS ? [vm.strings.createArray(args)] : []);
}

/** Replaces what the boot image assumed about this run, and gives the application class loader. */
function* configure(vm: Vm): Task<Ref> {
  const { classes, heap, strings } = vm;
  const properties = propertiesAtLaunch(vm.spec);
  const table = heap.getStatic(classes.boot('java/lang/System'), 'props');
  for (const [key, value] of Object.entries(properties)) {
    yield* callVirtual(
      vm,
      table,
      'put(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;',
      strings.create(key),
      strings.create(value),
    );
  }
  yield* setWorkingFolder(vm, properties['user.dir']);

  const path = strings.create(properties['java.class.path']);
  const classPath = yield* construct(vm, 'jdk/internal/loader/URLClassPath', '(Ljava/lang/String;Z)V', path, 0);
  heap.set(heap.getStatic(classes.boot('jdk/internal/loader/ClassLoaders'), 'APP_LOADER'), 'ucp', classPath);
  return yield* callStatic(vm, 'java/lang/ClassLoader', 'getSystemClassLoader()Ljava/lang/ClassLoader;');
}

function* setWorkingFolder(vm: Vm, folder: string): Task {
  const { classes, heap } = vm;
  const string = vm.strings.create(folder);
  heap.setStatic(classes.boot('jdk/internal/util/StaticProperty'), 'USER_DIR', string);
  const file = classes.boot('java/io/File');
  heap.set(heap.getStatic(file, file.fieldNamed('FS') ? 'FS' : 'fs'), 'userDir', string);

  const fileSystem = yield* callStatic(
    vm,
    'sun/nio/fs/DefaultFileSystemProvider',
    'theFileSystem()Ljava/nio/file/FileSystem;',
  );
  const bytes = yield* callStatic(vm, 'sun/nio/fs/Util', 'toBytes(Ljava/lang/String;)[B', string);
  heap.set(fileSystem, 'defaultDirectory', bytes);
  heap.set(fileSystem, 'needToResolveAgainstDefaultDirectory', folder !== vm.spec.platform['user.dir']);
  const permission = classes.find(0, 'java/io/FilePermission');
  if (permission?.isInitialized)
    heap.setPresent(heap.getStatic(permission, 'here'), { path: bytes, stringValue: 0, hash: 0, offsets: 0 });
}

/** As `--add-opens` and `--add-exports` do for the class path. */
function* openPackages(vm: Vm): Task {
  for (const [packages, isOpened] of [
    [vm.spec.addExports, 0],
    [vm.spec.addOpens, 1],
  ] as const) {
    if (!packages?.length) continue;
    const list = vm.strings.create(packages.join(' '));
    yield* callStatic(vm, 'sun/launcher/LauncherHelper', 'addExportsOrOpens(Ljava/lang/String;Z)V', list, isOpened);
  }
}

function* loadMainClass(vm: Vm, loader: Ref, name: string): Task<RuntimeClass> {
  const notFound = `Could not find or load main class ${name}`;
  const classPath = propertiesAtLaunch(vm.spec)['java.class.path'] || '.';
  try {
    const type = yield* findClass(vm, loader, name.replaceAll('.', '/'));
    if (type) return type;
  } catch (error) {
    if (!(error instanceof JavaError)) throw error;
    const reason = explain(vm, error);
    const isTooNew = isInstanceOf(vm, error, 'java/lang/UnsupportedClassVersionError');
    if (isTooNew && reason.includes('--enable-preview')) throw new UserError(`${notFound}: ${reason}.`);
    if (isTooNew) throw new UserError(`${notFound}: ${reason}. Compile it for an older release (javac --release).`);
    if (reason.includes('NoClassDefFoundError'))
      throw new MainClassNotFound(`${notFound}: ${reason}. Check the class path (${classPath}).`);
    if (!reason.includes('ClassNotFoundException')) throw new UserError(`${notFound}: ${reason}. Compile it again.`);
  }
  throw new MainClassNotFound(
    `${notFound}: it is not on the class path (${classPath}). Give its folder or jar with -cp.`,
  );
}

function explain(vm: Vm, error: JavaError): string {
  return describeThrowable(vm, throwableOf(vm, error));
}

function findMain(vm: Vm, type: RuntimeClass): RuntimeMethod {
  const classic = findMethod(type, `main${ARGUMENTS}`);
  if (classic?.is(Access.public) && classic.is(Access.static)) return classic;
  // java.lang.IO came with the release in which a main method may be less than public and static.
  const relaxed = [classic, findMethod(type, 'main()V')].find((method) => method && !method.is(Access.private));
  if (relaxed && vm.findBootClass('java/lang/IO')) return relaxed;
  throw new UserError(
    `Main method not found in class ${type.javaName}. ` +
      'Define it as `public static void main(String[] args)`, or name another method with --method.',
  );
}

function* callMain(vm: Vm, type: RuntimeClass, main: RuntimeMethod, args: readonly Ref[]): Task {
  yield* initialize(vm, type);
  const receiver = main.is(Access.static) ? [] : [yield* construct(vm, type, '()V')];
  yield* call(vm, main, ...receiver, ...args);
}

function mayHaveHooks(vm: Vm): boolean {
  return vm.classes.find(0, SHUTDOWN)?.isInitialized ?? false;
}

function* destroyVm(vm: Vm, group: Ref, exitCode: number): Task {
  const { scheduler } = vm;
  if (scheduler.userThreads > 0)
    yield* block({ status: ThreadStatus.internal, until: () => scheduler.userThreads === 0 });
  if (mayHaveHooks(vm)) {
    yield* attachNew(vm, group, DESTROYER);
    yield* failureOf(callStatic(vm, SHUTDOWN, 'shutdown()V'));
  }
  vm.ending = { reason: 'exit', exitCode };
}
