import type { VNode } from 'preact';
import { TRACE_LETTERS } from './address.js';
import { BytecodePanel, SourcePanel } from './code-panels.js';
import { DiffView } from './diff-view.js';
import { Help } from './help.js';
import { CallStack, Exceptions, Output, Threads } from './list-panels.js';
import { Bookmarks, Breakpoints } from './mark-panels.js';
import { QuestionPanels } from './question-panels.js';
import { Ending, StatusBar } from './status.js';
import { Timeline } from './timeline.js';
import { Toolbar } from './toolbar.js';
import { OperandPanel, VariablePanel } from './value-panels.js';
import type { Viewer } from './viewer.js';
import { IconButton, Tabs } from './widgets.js';

export interface AppProps {
  readonly viewers: readonly Viewer[];
  /** Absent while the diff is shown. */
  readonly viewer?: Viewer;
  showDiff(): void;
}

function toggleTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
}

function Workbench({ viewer }: { viewer: Viewer }): VNode {
  const { at, question, state, summary } = viewer;
  const { message, reason } = summary.outcome ?? {};
  const report = message && {
    [reason === 'deadlock' ? 'Deadlock' : 'Ending']: <pre class="scroller report">{message}</pre>,
  };
  return (
    <>
      <main class={state && state.at.step !== at.step ? 'workbench stale' : 'workbench'}>
        <Timeline viewer={viewer} />
        <SourcePanel viewer={viewer} />
        <BytecodePanel viewer={viewer} />
        <div class="side">
          <OperandPanel viewer={viewer} />
          <VariablePanel viewer={viewer} />
          <Tabs tabs={{ 'Call stack': <CallStack viewer={viewer} />, Threads: <Threads viewer={viewer} /> }} />
        </div>
        <div class="drawer">
          <Tabs
            tabs={{
              ...report,
              Output: <Output viewer={viewer} />,
              Exceptions: <Exceptions viewer={viewer} />,
              Breakpoints: <Breakpoints viewer={viewer} />,
              Bookmarks: <Bookmarks viewer={viewer} />,
            }}
          />
          {question && <QuestionPanels key={JSON.stringify(question)} viewer={viewer} question={question} />}
        </div>
      </main>
      <StatusBar viewer={viewer} />
    </>
  );
}

function TraceChoice({ viewers, viewer, showDiff }: AppProps): VNode {
  return (
    <nav class="segments">
      <button aria-current={!viewer} onClick={showDiff}>
        Diff
      </button>
      {viewers.map((each) => (
        <button aria-current={each === viewer} title={each.summary.file} onClick={() => each.goto(each.at)}>
          {TRACE_LETTERS[each.trace]}
        </button>
      ))}
    </nav>
  );
}

export function App(props: AppProps): VNode {
  const { viewers, viewer } = props;
  return (
    <>
      <header class="top">
        <div class="identity">
          <img src="icon.svg" alt="jvmtrace" />
          {viewers.length > 1 && <TraceChoice {...props} />}
          {viewer && <h1 title={viewer.summary.file}>{viewer.summary.program}</h1>}
          {viewer && <Ending viewer={viewer} />}
        </div>
        {viewer && <Toolbar viewer={viewer} />}
        <div class="extras">
          <IconButton icon="theme" label="Light or dark" keyName="T" onClick={toggleTheme} />
          <Help />
        </div>
      </header>
      {viewers.length > 1 && <DiffView viewers={viewers} isShown={!viewer} />}
      {viewer && <Workbench key={viewer.trace} viewer={viewer} />}
    </>
  );
}
