/** What to run and how: the options of `trace run`, and through them those of `java`. */
export interface RunOptions {
  /** A class name, or the path of a `.class`, `.java` or `.jar` file or of a JSON spec. */
  readonly main: string;
  /** Whether `main` is a jar, whatever its name ends in. */
  readonly jar?: boolean;
  readonly args?: readonly string[];
  /** As `java -cp` takes it, or a list of its entries. The default is CLASSPATH, then the current folder. */
  readonly classPath?: string | readonly string[];
  /** Where to look for the program's sources, before the usual places. */
  readonly sourcePath?: string | readonly string[];
  readonly properties?: Readonly<Record<string, string>>;
  readonly assertions?: boolean;
  /** `+a.b...` enables assertions in a package and below, `-a.b.C` disables those of a class. */
  readonly assertionRules?: readonly string[];
  /** Allows the JDK's preview features, and classes that were compiled with them. */
  readonly enablePreview?: boolean;
  /** The release of Java that a source file is compiled for. The default is the JDK's. */
  readonly source?: number;
  /** Packages, as `java.base/java.lang`, to open or export to the class path. */
  readonly addOpens?: readonly string[];
  readonly addExports?: readonly string[];
  /** False skips bytecode verification. */
  readonly verify?: boolean;
  /** In bytes. */
  readonly maxHeap?: number;
  readonly maxStack?: number;
  /** A JDK's folder, or `none` for the bare runtime. The default is JAVA_HOME, then `java` on PATH. */
  readonly jdk?: string;
  /** Decides the schedule and identity hashes. The default is 0. */
  readonly seed?: number;
  /** `virtual` (the default), `real`, or the ISO time at which the virtual clock starts. */
  readonly clock?: string;
  readonly maxSteps?: number;
  /** `NAME` or `NAME(DESCRIPTOR)`: run this method, not `main`, with `args` as its arguments. */
  readonly method?: string;
  /** Steps in a chunk of the trace. */
  readonly chunkSteps?: number;
}
