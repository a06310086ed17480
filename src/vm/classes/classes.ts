import { PRIMITIVE_NAMES } from '../../classfile/descriptors.js';
import type { ClassFile } from '../../classfile/class-file.js';
import type { ClassLayout } from '../../layout/class-layout.js';
import type { Ref } from '../../layout/memory.js';
import { BOOLEAN_ARRAY, CLASS_ARRAY_CLASS, LONG_ARRAY } from '../../layout/objects.js';
import { optimiseLessEagerly } from '../../support/v8-tuning.js';
import { MIRROR_CLASS_OFFSET } from '../core/engine.js';
import { Scope } from '../heap/strings.js';
import { complete } from '../task.js';
import type { Vm } from '../vm.js';
import { defineArrayType } from './definition.js';
import { loadClass } from './loading.js';
import type { RuntimeMethod } from './members.js';
import { RuntimeClass } from './runtime-class.js';

/** A program that loads this many is a large one. */
const MANY_CLASSES = 60;

/** The classes of an image that a VM starts from. */
export interface SavedClasses {
  readonly layouts: readonly ClassLayout[];
  file(id: number): ClassFile;
}

/** Every loaded class, by id and by loader and name. */
export class Classes {
  /** In order of loading. */
  readonly layouts: ClassLayout[] = [];
  nextMethodId = 1;
  private readonly layoutsById: ClassLayout[] = [];
  private readonly classesById: (RuntimeClass | undefined)[] = [];
  private readonly methodsById = new Map<number, RuntimeMethod>();
  private readonly idsByLoader = new Map<Ref, Map<string, number>>();

  constructor(
    private readonly vm: Vm,
    private readonly saved: SavedClasses | undefined,
  ) {
    for (const layout of saved?.layouts ?? []) this.register(layout);
  }

  get nextId(): number {
    const next = Math.max(1, this.layoutsById.length);
    return next === BOOLEAN_ARRAY ? LONG_ARRAY + 1 : next;
  }

  add(layout: ClassLayout, file: ClassFile | undefined): RuntimeClass {
    this.register(layout);
    if (this.layouts.length === (this.saved?.layouts.length ?? 0) + MANY_CLASSES) optimiseLessEagerly();
    this.vm.journal.classes.push({ layout, bytes: file?.bytes });
    return (this.classesById[layout.id] = new RuntimeClass(this.vm, layout, file));
  }

  savedFile(id: number): ClassFile {
    if (!this.saved) throw new Error(`${this.layoutsById[id].name} has no class file`);
    return this.saved.file(id);
  }

  byId(id: number): RuntimeClass {
    return (this.classesById[id] ??= new RuntimeClass(this.vm, this.layoutsById[id]));
  }

  of(object: Ref): RuntimeClass {
    return this.byId(this.vm.memory.classId(object));
  }

  ofMirror(mirror: Ref): RuntimeClass {
    const { memory } = this.vm;
    return this.byId(memory.i32(mirror + memory.i32(MIRROR_CLASS_OFFSET)));
  }

  /** A class that the loader has defined, or has been asked for before. */
  find(loader: Ref, name: string): RuntimeClass | undefined {
    const defined = this.idsByLoader.get(loader)?.get(name);
    const id = defined ?? (loader === 0 ? 0 : this.vm.strings.lookUp(Scope.initiatedBy(loader), name));
    return id === 0 ? undefined : this.byId(id);
  }

  /** Frees its name for another class. Nothing may use it afterwards. */
  forget({ loader, name }: RuntimeClass): void {
    this.idsByLoader.get(loader)?.delete(name);
  }

  /** Loads a class of the bootstrap loader if need be, without initialising it. */
  boot(name: string): RuntimeClass {
    return this.find(0, name) ?? complete(loadClass(this.vm, 0, name));
  }

  /** By its descriptor. */
  primitive(type: string): RuntimeClass {
    return this.boot(primitiveKey(PRIMITIVE_NAMES[type]));
  }

  arrayOf(component: RuntimeClass): RuntimeClass {
    const id = this.vm.memory.i32(component.record + CLASS_ARRAY_CLASS);
    return id === 0 ? defineArrayType(this.vm, component) : this.byId(id);
  }

  method(id: number): RuntimeMethod {
    let method = this.methodsById.get(id);
    if (!method) {
      // The last class whose methods start at or before the id.
      let low = 0;
      for (let high = this.layouts.length - 1; low < high;) {
        const middle = (low + high + 1) >> 1;
        if (this.layouts[middle].firstMethod <= id) low = middle;
        else high = middle - 1;
      }
      const { id: owner, firstMethod } = this.layouts[low];
      this.methodsById.set(id, (method = this.byId(owner).methodAt(id - firstMethod)));
    }
    return method;
  }

  private register(layout: ClassLayout): void {
    this.layouts.push(layout);
    this.layoutsById[layout.id] = layout;
    this.nextMethodId = layout.firstMethod + layout.methodCount;
    if (layout.hidden || layout.kind === 'array') return;
    let ids = this.idsByLoader.get(layout.loader);
    if (!ids) this.idsByLoader.set(layout.loader, (ids = new Map()));
    ids.set(layout.kind === 'primitive' ? primitiveKey(layout.name) : layout.name, layout.id);
  }
}

/** No class can have this name, though one can be called `int`. */
function primitiveKey(name: string): string {
  return `.${name}`;
}
