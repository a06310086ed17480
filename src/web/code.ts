import { posix } from 'node:path';
import { linesOf, signatureOf } from '../debugger/locations.js';
import type { ReplayMethod } from '../replay/classes.js';
import { printable } from '../support/text.js';
import type { Code, SourceText } from './protocol.js';
import { listed } from './state.js';
import type { ViewedTrace } from './viewed-trace.js';

export function codeOf(method: ReplayMethod): Code {
  const instructions = method.instructions.map((each) => {
    return { pc: each.pc, line: method.lineAt(each.pc), text: listed(method, each) };
  });
  return { method: method.id, signature: signatureOf(method), instructions };
}

/** `name` is never used as a path: only a file that a class of the run names as its source can be had. */
export function sourceOf({ replay, sources }: ViewedTrace, name: string): SourceText {
  const types = replay.classes.all.filter(
    (type) => posix.dirname(type.layout.name) === posix.dirname(name) && type.sourceName === name,
  );
  const lines = types.length > 0 ? sources.of(types[0])?.lines : undefined;
  return { name, text: lines && printable(lines.join('\n')), linesWithCode: linesOf(types) };
}
