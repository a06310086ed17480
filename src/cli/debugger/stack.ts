import type { Frame } from '../../replay/frame.js';

/** As jdb's `where` shows it: `[1] Foo.bar (Foo.java:12)`. Without a line, it has the pc. */
export function frameLine({ isNative, line, method, pc }: Frame, index: number, { showPc = false } = {}): string {
  const file = method.owner.sourceFile ?? 'unknown source';
  const place = isNative ? 'native method' : line === undefined ? file : `${file}:${line}`;
  return `  [${index + 1}] ${method.qualifiedName} (${place})${!isNative && (showPc || line === undefined) ? `, pc = ${pc}` : ''}`;
}
