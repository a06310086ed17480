// The lists that can be of any length.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useCall } from './api.js';
import { classes, countText, placeText, withoutPackages } from './format.js';
import { FIRST_SLICE, PagedRows } from './rows.js';
import type { Viewer } from './viewer.js';
import { Empty } from './widgets.js';

export function CallStack({ viewer }: { viewer: Viewer }): VNode {
  const { step = 0, thread, frame } = viewer.state?.at ?? {};
  const [slice, setSlice] = useState(FIRST_SLICE);
  const { data, error } = useCall(viewer.trace, 'frames', thread === undefined ? thread : { ...slice, step, thread });
  if (error ?? (viewer.state && !viewer.state.frame)) return <Empty>{error ?? 'No frames'}</Empty>;
  return (
    <PagedRows page={data} onSlice={setSlice} reveal={frame} version={step}>
      {(row, index) => (
        <button
          class={classes({ row: true, faint: !row.isOwn })}
          aria-current={index === frame}
          title={`${row.class}.${row.name}`}
          onClick={() => viewer.selectFrame(index)}
        >
          <code>
            {withoutPackages(row.class)}.<b>{row.name}</b>
          </code>
          <span class="aside">
            {row.isNative ? 'native' : row.line === undefined ? `pc ${row.pc}` : `line ${row.line}`}
          </span>
        </button>
      )}
    </PagedRows>
  );
}

export function Threads({ viewer }: { viewer: Viewer }): VNode {
  const at = viewer.state?.at;
  const [slice, setSlice] = useState(FIRST_SLICE);
  const { data, error } = useCall(viewer.trace, 'threads', at && { ...slice, step: at.step });
  if (error ?? data?.total === 0) return <Empty>{error ?? 'No thread is left'}</Empty>;
  return (
    <PagedRows page={data} onSlice={setSlice}>
      {({ id, name, status, isSystem }) => (
        <button
          class={classes({ row: true, faint: isSystem })}
          aria-current={id === at?.thread}
          title={`${name}: ${status}`}
          onClick={() => viewer.goto({ step: viewer.at.step, thread: id }, false)}
        >
          <span class="name">{name}</span>
          <span class="aside">{status}</span>
        </button>
      )}
    </PagedRows>
  );
}

export function Output({ viewer }: { viewer: Viewer }): VNode {
  const at = viewer.state?.at;
  const [slice, setSlice] = useState(FIRST_SLICE);
  const { data, error } = useCall(viewer.trace, 'output', at && { ...slice, step: at.step });
  if (error ?? data?.total === 0) return <Empty>{error ?? 'The program printed nothing.'}</Empty>;
  const passed = data?.passed ?? 0;
  return (
    <PagedRows page={data} onSlice={setSlice} reveal={Math.max(passed - 1, 0)} context={1}>
      {({ step, stream, text, thread }, index) => (
        <button
          class={classes({ row: true, future: index >= passed, present: index === passed })}
          title={`${thread}: ${text}`}
          onClick={() => viewer.gotoPrinter(index)}
        >
          <code class={stream}>{text}</code>
          <span class="aside">{countText(step)}</span>
        </button>
      )}
    </PagedRows>
  );
}

export function Exceptions({ viewer }: { viewer: Viewer }): VNode {
  const at = viewer.state?.at;
  const [slice, setSlice] = useState(FIRST_SLICE);
  const { data, error } = useCall(viewer.trace, 'exceptions', at && { ...slice, step: at.step });
  if (error ?? data?.total === 0) return <Empty>{error ?? 'Nothing was thrown.'}</Empty>;
  const passed = data?.passed ?? 0;
  return (
    <PagedRows page={data} onSlice={setSlice} reveal={Math.max(passed - 1, 0)}>
      {(thrown) => (
        <button
          class={classes({ row: true, faint: !thrown.own })}
          aria-current={thrown.step === at?.step}
          title={thrown.message ?? ''}
          onClick={() => viewer.goto({ step: thrown.step })}
        >
          <code>
            <b class={thrown.uncaught ? 'stderr' : ''}>{withoutPackages(thrown.exception)}</b> at {placeText(thrown)}{' '}
            <span class="comment">{thrown.message}</span>
          </code>
          <span class="aside">{countText(thrown.step)}</span>
        </button>
      )}
    </PagedRows>
  );
}
