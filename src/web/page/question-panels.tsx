// The answers to a click on a value. They stay while the cursor moves, so that the user can walk along them.
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { valueText } from '../../replay/shape-text.js';
import type { History, Trail, ValueQuestion } from '../protocol.js';
import { type Asked, useCall } from './api.js';
import { briefPlace, classes, countText, placeText, withoutPackages } from './format.js';
import { Rows } from './rows.js';
import type { Question, Viewer } from './viewer.js';
import { Awaited, Empty, IconButton, Panel } from './widgets.js';

const CHANGE_NOTES = { initial: 'at first', argument: 'argument', default: 'default' };

function Changes(props: { viewer: Viewer; history: History; around: number; page(around: number): void }): VNode {
  const { viewer, history, around, page } = props;
  const { changes, hasEarlier, hasLater } = history;
  if (changes.length === 0) return <Empty>It has no value in the recorded steps.</Empty>;
  // A write has happened only after its step.
  const heldAt = (step: number): number =>
    changes.findLastIndex(
      (change) => change.step < step || (change.step === step && change.kind !== 'write' && change.kind !== 'default'),
    );
  const held = heldAt(viewer.at.step);
  // Beyond the last row, a write that is not listed may have replaced its value.
  const isSure = !hasLater || held < changes.length - 1;
  const next = changes.at(held + 1)?.step === viewer.at.step ? held + 1 : held;
  const more = (label: string, step: number): VNode => (
    <button class="row more" onClick={() => page(step)}>
      {label}
    </button>
  );
  const rows = [
    ...(hasEarlier ? [more('Earlier values…', changes[0].step)] : []),
    ...changes.map((change, index) => (
      <button
        class={classes({ 'row change': true, future: index > next, next: index > held && index === next })}
        aria-current={isSure && index === held}
        title={change.kind === 'initial' ? change.text : `${change.text}\nby ${change.thread} at ${placeText(change)}`}
        onClick={() => viewer.goto({ step: change.step })}
      >
        <code>{change.text}</code>
        <span class="where">{change.kind === 'write' ? briefPlace(change) : CHANGE_NOTES[change.kind]}</span>
        <span class="aside">{countText(change.step)}</span>
      </button>
    )),
    ...(hasLater ? [more('Later values…', changes[changes.length - 1].step)] : []),
  ];
  return (
    <Rows total={rows.length} reveal={Math.max(heldAt(around), 0) + Number(hasEarlier)}>
      {(index) => rows[index]}
    </Rows>
  );
}

function HistoryPanel({ viewer, name, about }: { viewer: Viewer; name: string; about: ValueQuestion }): VNode {
  const [around, setAround] = useState(about.at.step);
  const asked = useCall(viewer.trace, 'history', { ...about, around });
  return (
    <Panel name="History" heading={<span class="subject">{name}</span>}>
      <Awaited asked={asked}>
        {(history) => <Changes viewer={viewer} history={history} around={around} page={setAround} />}
      </Awaited>
    </Panel>
  );
}

/** The latest step first. */
export function Links(props: {
  links: Trail['links'];
  current?: number;
  visit(step: number, isOwn: boolean): void;
}): VNode {
  const shown = useRef<HTMLOListElement>(null);
  useEffect(
    () => shown.current?.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' }),
    [props.current],
  );
  return (
    <ol class="trail" ref={shown}>
      {props.links.map((link) => (
        <li>
          <button
            class="row"
            aria-current={link.step === props.current}
            title={[link.text, link.kind !== 'before' && placeText(link), link.source].filter(Boolean).join('\n')}
            onClick={() => props.visit(link.step, link.kind === 'before' || link.own)}
          >
            <span class="what">{withoutPackages(link.text)}</span>
            <span class="where">{link.kind !== 'before' && briefPlace(link)}</span>
            <span class="aside">{countText(link.step)}</span>
          </button>
        </li>
      ))}
    </ol>
  );
}

function OriginPanel({ viewer, subject, asked }: { viewer: Viewer; subject?: string; asked: Asked<Trail> }): VNode {
  const [showsAll, setShowsAll] = useState(false);
  const heading = (
    <>
      <span class="subject">{subject}</span>
      <IconButton
        icon="close"
        class="small last"
        label="Close"
        keyName="Esc"
        onClick={() => viewer.set({ question: undefined })}
      />
    </>
  );
  return (
    <Panel name="Origin" heading={heading}>
      <Awaited asked={asked}>
        {({ links, isComplete }) => {
          const shown = links.filter(
            (link, index) =>
              showsAll || viewer.showsJdk || index === links.length - 1 || link.kind === 'before' || link.own,
          );
          return (
            <div class="scroller">
              <Links
                links={shown}
                current={viewer.at.step}
                visit={(step, isOwn) => viewer.goto({ step, frame: isOwn ? undefined : 0 })}
              />
              {shown.length < links.length && (
                <button class="row more" onClick={() => setShowsAll(true)}>
                  Show the moves inside the JDK ({links.length - shown.length})
                </button>
              )}
              {!isComplete && <Empty>The trail goes on. Go to its last step, and click the value there.</Empty>}
            </div>
          );
        }}
      </Awaited>
    </Panel>
  );
}

export function QuestionPanels({ viewer, question }: { viewer: Viewer; question: Question }): VNode {
  const isValue = question.kind === 'value';
  const origin = useCall(viewer.trace, 'origin', isValue ? question.about : undefined);
  const explanation = useCall(viewer.trace, 'explain', isValue ? undefined : { step: question.step });
  if (!isValue) return <OriginPanel viewer={viewer} subject={explanation.data?.fault?.text} asked={explanation} />;
  const { row, about } = question;
  const value = origin.data?.links.at(0)?.value;
  return (
    <>
      {!/^operand\d+$/.test(row.path) && <HistoryPanel viewer={viewer} name={row.name} about={about} />}
      <OriginPanel
        viewer={viewer}
        subject={`${value ? valueText(value) : row.text} at step ${countText(about.at.step)}`}
        asked={origin}
      />
    </>
  );
}
