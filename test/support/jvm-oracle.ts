import { delimiter } from 'node:path';
import type { Jdk } from '../../src/classpath/jdk.js';
import { compile, realJava } from './java.js';

export interface OracleCase {
  readonly bytes: Uint8Array;
  /** A public method to call on a new instance. Without it the class is only linked. */
  readonly method?: string;
  /** As `trace run` takes them: numbers, `null` and int arrays. */
  readonly args?: readonly string[];
}

export interface OracleAnswer {
  /** `linked`, `returned`, `threw`, or the simple name of the error that refused the class. */
  readonly outcome: string;
  /** The result as Java prints it, `class: message` of the exception, or the first line of the error. */
  readonly detail: string;
  /** The classes that the JVM asked the class's loader for, in order, from linking on. */
  readonly asked: string[];
}

/** What real `java` makes of each class, in a loader of its own. One process answers for all. */
export function askJava(cases: readonly OracleCase[], options: { jdk?: Jdk; classPath?: string } = {}): OracleAnswer[] {
  const lines = cases.map(({ bytes, method, args = [] }) =>
    [Buffer.from(bytes).toString('base64'), ...(method ? [method, ...args] : [])].join('\t'),
  );
  const classPath = [compile('test/support/JvmOracle.java'), ...(options.classPath ? [options.classPath] : [])].join(
    delimiter,
  );
  const flags = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', classPath];
  const { status, stdout, stderr } = realJava([...flags, 'JvmOracle'], { jdk: options.jdk, input: lines.join('\n') });
  const answers = stdout.split('\n').slice(0, -1);
  if (status !== 0 || answers.length !== cases.length)
    throw new Error(`java answered ${answers.length} of ${cases.length}:\n${stderr}`);
  return answers.map((line) => {
    const [outcome, detail, asked] = line.split('\t');
    return { outcome, detail, asked: asked.split(/\s/).filter(Boolean) };
  });
}
