import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { useCall } from './api.js';
import { briefInstruction, classes, withoutPackages } from './format.js';
import { Gutter } from './gutter.js';
import { highlight } from './highlight.js';
import { Rows } from './rows.js';
import type { Viewer } from './viewer.js';
import { Empty, Panel } from './widgets.js';

const CONTEXT_ROWS = 2;
const NO_CODE = 'No Java code is running at this step.';

export function SourcePanel({ viewer }: { viewer: Viewer }): VNode {
  const { state, summary, trace } = viewer;
  const frame = state?.frame;
  // Another file stays in view until the cursor moves.
  const here = JSON.stringify(state?.at);
  const [choice, choose] = useState<{ name: string; here: string }>();
  const name = choice && choice.here === here ? choice.name : frame?.source;
  const { data, error } = useCall(trace, 'source', name === undefined ? undefined : { name });
  const lines = useMemo(() => (data?.text === undefined ? undefined : highlight(data.text)), [data]);
  const withCode = useMemo(() => new Set(data?.linesWithCode), [data]);
  const current = data && data.name === frame?.source ? frame.line : undefined;
  const names = [...new Set([name ?? '', ...summary.sources])].sort();
  const heading = names.some(Boolean) && (
    <select
      aria-label="Source file"
      value={name ?? ''}
      onChange={({ currentTarget }) => {
        choose({ name: currentTarget.value, here });
        currentTarget.blur();
      }}
    >
      {names.map((each) => (
        <option key={each} value={each} disabled={!each}>
          {each || 'Open a file'}
        </option>
      ))}
    </select>
  );
  const absence = !frame
    ? state && NO_CODE
    : name === undefined
      ? `${frame.class} names no source file.`
      : data && `The trace does not hold ${data.name}. Say where it is with --sourcepath.`;
  return (
    <Panel name="Source" heading={heading}>
      {data && lines ? (
        <Rows class="code" context={CONTEXT_ROWS} total={lines.length} reveal={current && current - 1} version={here}>
          {(index) => (
            <div class={classes({ line: true, caller: state?.at.frame })} aria-current={index + 1 === current}>
              <Gutter viewer={viewer} spot={{ source: data.name, line: index + 1 }} hasCode={withCode.has(index + 1)} />
              <code>{lines[index].map(({ text, kind }) => (kind ? <span class={kind}>{text}</span> : text))}</code>
            </div>
          )}
        </Rows>
      ) : (
        <Empty>{error ?? absence}</Empty>
      )}
    </Panel>
  );
}

function InstructionText({ text }: { text: string }): VNode {
  const [mnemonic, ...rest] = briefInstruction(text).split(' ');
  const operands = rest.join(' ');
  return (
    <code title={text}>
      <span class="keyword">{mnemonic}</span> <span class={operands.startsWith('"') ? 'text' : ''}>{operands}</span>
    </code>
  );
}

export function BytecodePanel({ viewer }: { viewer: Viewer }): VNode {
  const { state, trace } = viewer;
  const frame = state?.frame;
  const { data, error } = useCall(trace, 'code', frame && { method: frame.method });
  const here = data?.method === frame?.method ? frame : undefined;
  const instructions = data?.instructions ?? [];
  const current = instructions.findIndex(({ pc }) => pc === here?.pc);
  const heading = data && (
    <span class="subject" title={data.signature}>
      {withoutPackages(data.signature)}
    </span>
  );
  return (
    <Panel name="Bytecode" heading={heading}>
      {data && !frame?.isNative ? (
        <Rows
          class="code bytecode"
          context={CONTEXT_ROWS}
          total={instructions.length}
          reveal={current < 0 ? undefined : current}
          version={state?.at.step}
        >
          {(index) => {
            const { pc, line, text } = instructions[index];
            const isRelated = line !== undefined && line === here?.line;
            return (
              <div
                class={classes({ line: true, related: isRelated, caller: state?.at.frame })}
                aria-current={index === current}
              >
                <Gutter viewer={viewer} spot={{ method: data.method, pc }} />
                <InstructionText text={text} />
                {line !== instructions[index - 1]?.line && <span class="aside">line {line}</span>}
              </div>
            );
          }}
        </Rows>
      ) : (
        <Empty>{error ?? (frame ? frame.isNative && 'A native method has no bytecode.' : state && NO_CODE)}</Empty>
      )}
    </Panel>
  );
}
