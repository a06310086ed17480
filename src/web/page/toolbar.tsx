import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Direction, MOVES } from './commands.js';
import { classes, countText } from './format.js';
import { SPEEDS, type Viewer } from './viewer.js';
import { IconButton } from './widgets.js';

function MoveButtons({ viewer, direction }: { viewer: Viewer; direction: Direction }): VNode {
  const isBackward = direction === 'backward';
  return (
    <>
      {(isBackward ? MOVES.toReversed() : MOVES).map(({ icon, labels, keys, run }) => {
        const isPause = icon === 'play' && viewer.playing === direction;
        return (
          <IconButton
            icon={isPause ? 'pause' : icon}
            class={classes({ primary: icon === 'play', [direction]: true })}
            label={isPause ? 'Pause' : labels[direction]}
            keyName={keys[direction]}
            isMirrored={isBackward}
            onClick={() => run(viewer, direction)}
          />
        );
      })}
    </>
  );
}

function StepField({ viewer }: { viewer: Viewer }): VNode {
  const { at, lists, summary } = viewer;
  const [typed, setTyped] = useState<string>();
  const last = countText(summary.steps);
  const submit = (text: string): void => {
    const step = lists.bookmarks.find(({ name }) => name === text)?.step ?? Number(text.replace(/[,_ ]/g, '') || NaN);
    if (Number.isInteger(step) && step >= summary.firstStep && step <= summary.steps) return viewer.goto({ step });
    const steps = `from ${countText(summary.firstStep)} to ${last}`;
    viewer.set({ notice: { text: `Give a step ${steps}, or the name of a bookmark.`, isError: true } });
  };
  return (
    <label class="step">
      Step
      <input
        id="step"
        aria-label="Step"
        autocomplete="off"
        style={{ width: `${Math.max(last.length, 5) + 2}ch` }}
        value={typed ?? countText(at.step)}
        onFocus={({ currentTarget }) => currentTarget.select()}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        onBlur={() => setTyped(undefined)}
        onKeyDown={({ key, currentTarget }) => {
          if (key !== 'Enter') return;
          submit(currentTarget.value.trim());
          currentTarget.blur();
        }}
      />
      <span>of {last}</span>
    </label>
  );
}

export function Toolbar({ viewer }: { viewer: Viewer }): VNode {
  return (
    <>
      <div class="transport" role="toolbar" aria-label="Move">
        <MoveButtons viewer={viewer} direction="backward" />
        <MoveButtons viewer={viewer} direction="forward" />
      </div>
      <select
        aria-label="Speed"
        title="Speed of playing"
        value={SPEEDS.indexOf(viewer.speed)}
        onChange={({ currentTarget }) => {
          viewer.set({ speed: SPEEDS[Number(currentTarget.value)] });
          currentTarget.blur();
        }}
      >
        {SPEEDS.map(({ size, perSecond }, index) => (
          <option value={index}>{`${perSecond} ${size}${perSecond > 1 ? 's' : ''}/s`}</option>
        ))}
      </select>
      <button
        class="switch"
        role="switch"
        aria-checked={viewer.showsJdk}
        title="Step through the JDK's code too (J)"
        onClick={() => viewer.show({ showsJdk: !viewer.showsJdk })}
      >
        JDK
      </button>
      <StepField viewer={viewer} />
    </>
  );
}
