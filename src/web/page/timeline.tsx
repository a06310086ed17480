import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { type Mark, MAX_COLUMNS, type Position, type ThreadLane } from '../protocol.js';
import { type Asked, useCall } from './api.js';
import { countText } from './format.js';
import { LaneDrawing } from './lane.js';
import { FIRST_SLICE, PagedRows, useSize } from './rows.js';
import type { Viewer } from './viewer.js';
import { IconButton } from './widgets.js';
import { centred, fitted, scaled, ticksOf, type Zoom } from './zoom.js';

const COLUMN_PIXELS = 2;
const TICK_PIXELS = 110;
const LABEL_PIXELS = 70;
/** A click this near to a mark means the mark. */
const SNAP_PIXELS = 5;
const ZOOM_FACTOR = 4;
const WHEEL_PIXELS_TO_DOUBLE = 160;

const LEGEND = { own: 'own code', runs: 'JDK', output: 'output', exception: 'exception', hit: 'breakpoint' };
const MARK_NAMES = { output: 'Output', exception: 'Exception', hit: 'Breakpoint hit' };

/** What the pointer is on. */
interface Target {
  readonly at: Position;
  readonly name?: string;
}

interface HeadingProps {
  readonly viewer: Viewer;
  readonly zoom: Zoom;
  readonly threadCount?: number;
  /** What the chart is drawn from. */
  readonly layers: readonly Asked<unknown>[];
  setZoom(zoom: Zoom): void;
}

function Heading({ viewer, zoom, threadCount = 0, layers, setZoom }: HeadingProps): VNode {
  const pending = layers.filter(({ isPending }) => isPending);
  const { summary, at } = viewer;
  const anchor = at.step >= zoom.from && at.step <= zoom.to ? at.step : (zoom.from + zoom.to) / 2;
  return (
    <header>
      <h2>Timeline</h2>
      <span class="subject">
        steps {countText(zoom.from)} to {countText(Math.min(zoom.to, summary.steps))}
        {threadCount > 1 && `, ${countText(threadCount)} threads`}
      </span>
      {pending.length > 0 && (
        <span class="searching delayed">
          <span class="spinner" />
          <IconButton
            icon="close"
            class="small"
            label="Stop drawing"
            onClick={() => pending.forEach(({ cancel }) => cancel())}
          />
        </span>
      )}
      <span class="subject stderr">{layers.find(({ error }) => error)?.error}</span>
      <ul class="legend last">
        {Object.entries(LEGEND).map(([look, name]) => (
          <li class={look}>{name}</li>
        ))}
      </ul>
      <IconButton
        icon="minus"
        class="small"
        label="Zoom out"
        keyName="-"
        onClick={() => setZoom(scaled(summary, zoom, ZOOM_FACTOR, anchor))}
      />
      <IconButton
        icon="plus"
        class="small"
        label="Zoom in"
        keyName="+"
        onClick={() => setZoom(scaled(summary, zoom, 1 / ZOOM_FACTOR, anchor))}
      />
      <IconButton
        icon="fit"
        class="small"
        label="Show the whole run"
        keyName="0"
        onClick={() => setZoom(fitted(summary, 0, Infinity))}
      />
    </header>
  );
}

export function Timeline({ viewer }: { viewer: Viewer }): VNode {
  const { trace, summary, at, lists, state } = viewer;
  const [zoom, setZoom] = useState(() => fitted(summary, 0, Infinity));
  const [slice, setSlice] = useState(FIRST_SLICE);
  const [hovered, setHovered] = useState<Target>();
  /** Set while the pointer is down. */
  const drag = useRef<{ thread?: number; startX: number }>(null);
  const ruler = useRef<HTMLDivElement>(null);
  const { width } = useSize(ruler);
  const length = zoom.to - zoom.from;
  const x = (step: number): number => Math.round(((step - zoom.from) / length) * width * 10) / 10;
  const isInView = (step: number): boolean => step >= zoom.from && step <= zoom.to;
  useEffect(() => setZoom((old) => (isInView(at.step) ? old : centred(summary, old, at.step))), [at.step]);

  const span = width > 0 ? { ...zoom, columns: Math.min(Math.ceil(width / COLUMN_PIXELS), MAX_COLUMNS) } : undefined;
  const lanes = useCall(trace, 'timeline', span && { ...span, ...slice, thread: state?.at.thread });
  const shown = span && lanes.data && { ...span, threads: lanes.data.rows.map(({ thread }) => thread) };
  const ownCode = useCall(trace, 'ownCode', shown);
  const hits = useCall(trace, 'hits', lists.breakpoints.length > 0 ? shown : undefined, lists.breakpoints);
  const marksOf = ({ thread, marks }: ThreadLane): Mark[] => [
    ...marks,
    ...(hits.data?.find((lane) => lane.thread === thread)?.marks ?? []),
  ];

  const pixelOf = ({ clientX }: MouseEvent): number => clientX - (ruler.current?.getBoundingClientRect().left ?? 0);
  const stepAt = (pixel: number): number => zoom.from + Math.round(Math.min(Math.max(pixel / width, 0), 1) * length);

  function targetOf(event: PointerEvent): Target | undefined {
    const pixel = pixelOf(event);
    if (pixel < -SNAP_PIXELS || pixel > width + SNAP_PIXELS) return undefined;
    const id = event.target instanceof Element ? event.target.closest<SVGElement>('.track')?.dataset.thread : undefined;
    const lane = lanes.data?.rows.find(({ thread }) => String(thread) === id);
    const named = lane ? marksOf(lane).map(({ step, kind }) => ({ step, name: MARK_NAMES[kind] })) : lists.bookmarks;
    const distance = ({ step }: { step: number }): number => Math.abs(x(step) - pixel);
    const near = named
      .filter((mark) => distance(mark) <= SNAP_PIXELS)
      .sort((a, b) => distance(a) - distance(b))
      .at(0);
    return near ? { at: { step: near.step }, name: near.name } : { at: { step: stepAt(pixel), thread: lane?.thread } };
  }

  function onPointerDown(event: PointerEvent & { currentTarget: HTMLElement }): void {
    const target = event.button === 0 ? targetOf(event) : undefined;
    if (!target) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    drag.current = { thread: target.at.thread, startX: event.clientX };
    setHovered(undefined);
    viewer.goto(target.at);
  }

  function onPointerMove(event: PointerEvent): void {
    if (!drag.current) return setHovered(targetOf(event));
    // A hand shakes a little in a click.
    if (Math.abs(event.clientX - drag.current.startX) < COLUMN_PIXELS) return;
    drag.current.startX = Infinity;
    viewer.goto({ step: stepAt(pixelOf(event)), thread: drag.current.thread }, false);
  }

  function onWheel(event: WheelEvent): void {
    const { deltaX, deltaY, shiftKey } = event;
    const pixel = pixelOf(event);
    // Over the names, it scrolls the lanes.
    if (pixel < 0) return;
    event.preventDefault();
    setHovered(undefined);
    const isSideways = shiftKey || Math.abs(deltaX) > Math.abs(deltaY);
    if (isSideways) setZoom(fitted(summary, zoom.from + ((deltaX + deltaY) / width) * length, length));
    else setZoom(scaled(summary, zoom, 2 ** (deltaY / WHEEL_PIXELS_TO_DOUBLE), stepAt(pixel)));
  }

  const hasRoom = (tick: number): boolean =>
    [width, ...lists.bookmarks.map(({ step }) => x(step))].every((taken) => Math.abs(x(tick) - taken) > LABEL_PIXELS);
  const left = (step: number): { left: string } => ({ left: `${x(step)}px` });
  return (
    <section class="panel timeline" aria-label="Timeline">
      <Heading
        viewer={viewer}
        zoom={zoom}
        setZoom={setZoom}
        threadCount={lanes.data?.total}
        layers={[lanes, ownCode, hits]}
      />
      <div
        class="chart"
        onPointerDown={onPointerDown}
        onPointerMove={onPointerMove}
        onLostPointerCapture={() => (drag.current = null)}
        onPointerLeave={() => setHovered(undefined)}
        onWheel={onWheel}
      >
        <div class="ruler" ref={ruler}>
          {ticksOf(zoom, Math.max(width / TICK_PIXELS, 1)).map((step) => (
            <span class="tick" style={left(step)}>
              {hasRoom(step) && countText(step)}
            </span>
          ))}
          {lists.bookmarks.map(
            ({ name, step }) =>
              isInView(step) && (
                <span class="flag" style={left(step)}>
                  {name}
                </span>
              ),
          )}
        </div>
        <PagedRows class="lanes" page={lanes.data} reveal={lanes.data?.found} onSlice={setSlice}>
          {(lane) => (
            <div class="lane" aria-current={lane.thread === state?.at.thread}>
              <button title={lane.name} onClick={() => viewer.goto({ step: at.step, thread: lane.thread }, false)}>
                {lane.name}
              </button>
              <LaneDrawing
                lane={lane}
                ownCode={ownCode.data?.find(({ thread }) => thread === lane.thread)?.runs ?? []}
                marks={marksOf(lane)}
                width={width}
                x={x}
              />
            </div>
          )}
        </PagedRows>
        <div class="overlay">
          {isInView(at.step) && <div class="playhead" style={left(at.step)} />}
          {hovered && (
            <div class={x(hovered.at.step) > width / 2 ? 'pointer flipped' : 'pointer'} style={left(hovered.at.step)}>
              <span>{[hovered.name, countText(hovered.at.step)].filter(Boolean).join(' · ')}</span>
            </div>
          )}
        </div>
      </div>
    </section>
  );
}
