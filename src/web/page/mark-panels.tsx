// Breakpoints and bookmarks.
import type { VNode } from 'preact';
import type { BreakpointRow } from '../protocol.js';
import { countText } from './format.js';
import type { Viewer } from './viewer.js';
import { Empty, Entry, IconButton } from './widgets.js';

const VERBS: Readonly<Record<BreakpointRow['kind'], string>> = {
  code: '',
  caught: 'caught ',
  uncaught: 'uncaught ',
  thrown: 'thrown ',
  access: 'reads of ',
  modification: 'writes to ',
};

function BreakpointLine({ viewer, breakpoint }: { viewer: Viewer; breakpoint: BreakpointRow }): VNode {
  const { number, kind, target, condition, log, thread, isDisabled } = breakpoint;
  const change = (changes: Pick<BreakpointRow, 'condition' | 'isDisabled'>): void =>
    void viewer.edit({ kind: 'change', number, condition, isDisabled, ...changes });
  return (
    <div class="row">
      <button
        class="check"
        role="switch"
        aria-label={`Enable ${target}`}
        aria-checked={!isDisabled}
        onClick={() => change({ isDisabled: !isDisabled })}
      />
      <code title={`Breakpoint ${number}`}>
        <span class="comment">{VERBS[kind]}</span>
        {target}
        <span class="comment">
          {thread !== undefined && ` in thread ${thread}`}
          {log !== undefined && ` logs ${log}`}
        </span>
      </code>
      <input
        key={condition}
        class="condition"
        aria-label={`Condition of ${target}`}
        placeholder="if…"
        spellcheck={false}
        defaultValue={condition}
        onChange={({ currentTarget }) => change({ condition: currentTarget.value.trim() || undefined })}
      />
      <IconButton
        icon="close"
        class="small"
        label={`Remove ${target}`}
        onClick={() => viewer.edit({ kind: 'clear', numbers: [number] })}
      />
    </div>
  );
}

export function Breakpoints({ viewer }: { viewer: Viewer }): VNode {
  const { breakpoints } = viewer.lists;
  const method = viewer.state?.frame?.method;
  return (
    <>
      <div class="scroller">
        {breakpoints.map((each) => (
          <BreakpointLine key={each.number} viewer={viewer} breakpoint={each} />
        ))}
        {breakpoints.length === 0 && <Empty>Click a line number or a pc to set a breakpoint.</Empty>}
      </div>
      <Entry
        label="Break at Class:line or Class.method"
        submit={(target) => viewer.edit({ kind: 'break', target, method })}
      />
    </>
  );
}

export function Bookmarks({ viewer }: { viewer: Viewer }): VNode {
  const { bookmarks } = viewer.lists;
  return (
    <>
      <div class="scroller">
        {bookmarks.map(({ name, step }) => (
          <div class="row" key={name} aria-current={step === viewer.at.step}>
            <button class="wide" onClick={() => viewer.goto({ step })}>
              {name}
            </button>
            <span class="aside">{countText(step)}</span>
            <IconButton
              icon="close"
              class="small"
              label={`Remove ${name}`}
              onClick={() => viewer.edit({ kind: 'forget', name })}
            />
          </div>
        ))}
        {bookmarks.length === 0 && <Empty>No step has a name yet.</Empty>}
      </div>
      <Entry label="Name this step" submit={(name) => viewer.edit({ kind: 'bookmark', name })} />
    </>
  );
}
