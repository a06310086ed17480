import { callerNatives } from './java-lang/callers.js';
import { classNatives } from './java-lang/class.js';
import { classLoaderNatives } from './java-lang/class-loader.js';
import { invokeNatives } from './java-lang/invoke.js';
import { mathNatives } from './java-lang/math.js';
import { moduleNatives } from './java-lang/module.js';
import { objectNatives } from './java-lang/object.js';
import { referenceNatives } from './java-lang/reference.js';
import { arrayNatives } from './java-lang/reflect/arrays.js';
import { declarationNatives } from './java-lang/reflect/declarations.js';
import { memberNatives } from './java-lang/reflect/members.js';
import { runtimeNatives } from './java-lang/runtime.js';
import { stackWalkerNatives } from './java-lang/stack-walker.js';
import { threadNatives } from './java-lang/thread.js';
import { throwableNatives } from './java-lang/throwable.js';
import { accessorNatives } from './jdk-internal/accessors.js';
import { constantPoolNatives } from './jdk-internal/constant-pool.js';
import { unsafeNatives } from './jdk-internal/unsafe.js';
import { vmNatives } from './jdk-internal/vm.js';
import type { Natives } from './native.js';
import { worldNatives } from './world.js';

/** A function, because natives and the rest of the VM import each other. */
export function nativeTables(): Natives[] {
  return [
    // The language and the runtime
    objectNatives,
    mathNatives,
    runtimeNatives,
    throwableNatives,
    threadNatives,
    referenceNatives,
    moduleNatives,
    classNatives,
    classLoaderNatives,
    unsafeNatives,
    vmNatives,

    // Reflection and method handles
    declarationNatives,
    memberNatives,
    arrayNatives,
    accessorNatives,
    constantPoolNatives,
    invokeNatives,
    callerNatives,
    stackWalkerNatives,

    // The outside world
    ...worldNatives(),
  ];
}
