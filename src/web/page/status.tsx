import type { VNode } from 'preact';
import type { Outcome } from '../../trace/model.js';
import { placeText, withoutPackages } from './format.js';
import type { Viewer } from './viewer.js';

export function endingText(reason: Outcome['reason'] | null | undefined, exitCode: number | null | undefined): string {
  return reason === 'exit' ? `exit ${exitCode}` : reason === 'deadlock' ? reason : 'incomplete';
}

/** How the run ended. A click goes there. */
export function Ending({ viewer }: { viewer: Viewer }): VNode {
  const { outcome, firstStep, steps } = viewer.summary;
  const uncaught = outcome?.uncaught.find(({ step }) => step >= firstStep);
  return (
    <button
      class={outcome?.exitCode === 0 && !uncaught ? 'badge good' : 'badge bad'}
      title={outcome?.message ?? uncaught?.exception ?? 'Go to the end'}
      onClick={() => viewer.goto({ step: outcome?.reason === 'deadlock' ? steps : (uncaught?.step ?? steps) })}
    >
      {endingText(outcome?.reason, outcome?.exitCode)}
    </button>
  );
}

function Situation({ viewer }: { viewer: Viewer }): VNode | null {
  const { notice, state, summary } = viewer;
  if (notice?.isError) return <span class="message stderr">{notice.text}</span>;
  if (state?.thrown && state.thrown.threadId === state.at.thread) {
    const { exception, message, caught, uncaught, step } = state.thrown;
    return (
      <>
        <span class="message" title={message ?? ''}>
          <b class="stderr">{withoutPackages(exception)}</b>
          {uncaught
            ? ' is thrown here and never caught'
            : caught
              ? ` is thrown here and caught at ${placeText(caught)}`
              : ' is thrown here'}
          . <span class="comment">{message}</span>
        </span>
        <button class="action" onClick={() => viewer.set({ question: { kind: 'throw', step } })}>
          Why?
        </button>
      </>
    );
  }
  const report = state?.at.step === summary.steps ? summary.outcome?.message?.split('\n')[0] : undefined;
  return <span class="message">{report ?? notice?.text}</span>;
}

export function StatusBar({ viewer }: { viewer: Viewer }): VNode {
  const { thread } = viewer.state ?? {};
  return (
    <div class="status" role="status" data-step={viewer.state?.at.step}>
      <Situation viewer={viewer} />
      {viewer.isSearching && !viewer.playing && (
        <span class="searching delayed">
          <span class="spinner" /> Searching…
          <button class="action" onClick={() => viewer.stop()}>
            Cancel
          </button>
        </span>
      )}
      {thread && (
        <span class="aside">
          {thread.name} · {thread.status}
        </span>
      )}
    </div>
  );
}
