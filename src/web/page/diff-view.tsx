import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Diff } from '../../analysis/diff/diff.js';
import type { ShownStep } from '../../analysis/diff/divergence.js';
import type { Side } from '../../analysis/diff/names.js';
import { effectsText, valueText } from '../../replay/shape-text.js';
import type { Args } from '../protocol.js';
import { useCall } from './api.js';
import { briefInstruction, countText, placeText } from './format.js';
import { Links } from './question-panels.js';
import { endingText } from './status.js';
import type { Viewer } from './viewer.js';
import { Awaited, Empty, Panel } from './widgets.js';

const SIDES = ['a', 'b'] as const;
const LEVELS = { insn: 'instructions', line: 'lines', call: 'calls' };

/** Opens one of the traces at a step. */
type Visit = (side: Side, step: number) => void;

interface PartProps {
  readonly diff: Diff;
  readonly visit: Visit;
}

function Sides({ children }: { children: (side: Side) => ComponentChildren }): VNode {
  return (
    <div class="sides">
      {SIDES.map((side) => (
        <div data-side={side}>{children(side)}</div>
      ))}
    </div>
  );
}

function StepLine({ step, isMarked, onClick }: { step: ShownStep; isMarked?: boolean; onClick(): void }): VNode {
  return (
    <button
      class="row step-line"
      aria-current={isMarked}
      title={`${step.instruction}\n${effectsText(step)}`}
      onClick={onClick}
    >
      <span class="where">{placeText(step)}</span>
      <code>
        {briefInstruction(step.instruction)} <span class="comment">{effectsText(step)}</span>
      </code>
      <span class="aside">{countText(step.step)}</span>
    </button>
  );
}

function FirstDivergence({ diff: { first, same }, visit }: PartProps): VNode {
  if (!first) {
    const verdict = same ? 'The two runs do not differ.' : "The compared code ran alike. Compare the JDK's code too.";
    return <p class="verdict">{verdict}</p>;
  }
  const { context, values, reason } = first;
  return (
    <Panel name="First divergence" heading={<span class="reason">{reason}</span>}>
      <Sides>
        {(side) => {
          const here = first[side];
          if (!here) return <Empty>This run has no such thread.</Empty>;
          const { before, after, source } = context[side];
          return (
            <>
              <h3>
                {placeText(here)} <span class="aside">thread {here.thread}</span>
              </h3>
              {source !== null && <pre>{source}</pre>}
              {[...before, here, ...after].map((step) => (
                <StepLine step={step} isMarked={step === here} onClick={() => visit(side, step.step)} />
              ))}
            </>
          );
        }}
      </Sides>
      {values && (
        <Sides>
          {(side) => (
            <>
              <h3>
                Origin of <code>{valueText(values[side])}</code>
              </h3>
              <Links links={context[side].origin} visit={(step) => visit(side, step)} />
            </>
          )}
        </Sides>
      )}
    </Panel>
  );
}

function Places({ diff: { differences, places }, visit }: PartProps): VNode {
  const extent = differences.length < places ? `the first ${differences.length} of ${countText(places)}` : places;
  return (
    <Panel name="Places that differ" heading={<span class="subject">{extent}</span>}>
      {differences.map((difference) => (
        <div class="difference">
          <h3>
            {difference.reason} {difference.count > 1 && <span class="aside">{countText(difference.count)} times</span>}
          </h3>
          <Sides>
            {(side) => {
              const step = difference[side];
              return step && <StepLine step={step} onClick={() => visit(side, step.step)} />;
            }}
          </Sides>
        </div>
      ))}
    </Panel>
  );
}

function Results({ diff: { result, output }, visit }: PartProps): VNode {
  return (
    <Panel name="Results">
      <div class="difference">
        <h3>{result.same ? 'They end alike' : 'They end differently'}</h3>
        <Sides>
          {(side) => {
            const { reason, exitCode, uncaught, steps } = result[side];
            return (
              <button class="row" onClick={() => visit(side, steps)}>
                <code>{[endingText(reason, exitCode), ...uncaught].join(', ')}</code>
                <span class="aside">{countText(steps)}</span>
              </button>
            );
          }}
        </Sides>
      </div>
      {Object.entries(output).map(
        ([stream, { first, differing }]) =>
          first && (
            <div class="difference">
              <h3>
                {stream} first differs at line {countText(first.line)}{' '}
                <span class="aside">{countText(differing)} in all</span>
              </h3>
              <Sides>
                {(side) => {
                  const line = first[side];
                  return (
                    <button class="row" disabled={!line} onClick={() => line && visit(side, line.step)}>
                      <code class={line ? '' : 'comment'}>{line?.text ?? 'no such line'}</code>
                      <span class="aside">{line && countText(line.step)}</span>
                    </button>
                  );
                }}
              </Sides>
            </div>
          ),
      )}
    </Panel>
  );
}

/** It stays mounted while a trace is looked at, so that the runs are compared only once. */
export function DiffView({ viewers, isShown }: { viewers: readonly Viewer[]; isShown: boolean }): VNode {
  const [options, setOptions] = useState<Args<'diff'>>({ by: 'insn', all: false });
  const asked = useCall(0, 'diff', options);
  const viewerOf = (side: Side): Viewer => viewers[SIDES.indexOf(side)];
  const visit: Visit = (side, step) => viewerOf(side).goto({ step, frame: options.all ? 0 : undefined });
  return (
    <main class="diff" hidden={!isShown}>
      <div class="options">
        <label>
          Compare{' '}
          <select
            value={options.by}
            onChange={({ currentTarget }) => setOptions({ ...options, by: currentTarget.value as Diff['by'] })}
          >
            {Object.entries(LEVELS).map(([level, name]) => (
              <option value={level}>{name}</option>
            ))}
          </select>
        </label>
        <button
          class="switch"
          role="switch"
          aria-checked={options.all}
          onClick={() => setOptions({ ...options, all: !options.all })}
        >
          The JDK's code too
        </button>
      </div>
      <Sides>
        {(side) => (
          <h2>
            <span class="letter">{side.toUpperCase()}</span> {viewerOf(side).summary.file}
            <span class="subject">{viewerOf(side).summary.program}</span>
          </h2>
        )}
      </Sides>
      <Awaited asked={asked}>
        {(diff) => (
          <>
            <FirstDivergence diff={diff} visit={visit} />
            <Results diff={diff} visit={visit} />
            {diff.differences.length > 0 && <Places diff={diff} visit={visit} />}
          </>
        )}
      </Awaited>
    </main>
  );
}
