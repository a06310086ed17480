// Lists of any length: only the rows in view are drawn, or fetched.
import type { ComponentChildren, RefObject, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { MAX_ROWS, type Page, type Slice } from '../protocol.js';

/** As `--row` in the style sheet. */
const ROW_HEIGHT = 22;
/** Browsers cap the height of an element. A longer list scrolls faster instead. */
const MAX_HEIGHT = 8_000_000;
/** Slices start and end at multiples of this, so that not every scrolled row is a request. */
const SLICE_ROWS = 8;

export const FIRST_SLICE: Slice = { start: 0, count: 2 * SLICE_ROWS };

export function useSize(element: RefObject<HTMLElement | null>): { width: number; height: number } {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const target = element.current;
    if (!target) return undefined;
    const measure = (): void => setSize({ width: target.clientWidth, height: target.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(target);
    measure();
    return () => observer.disconnect();
  }, []);
  return size;
}

interface RowsProps {
  readonly total: number;
  /** Scrolled into view whenever it or `version` changes. */
  readonly reveal?: number;
  readonly version?: unknown;
  /** Rows to keep in view around it. */
  readonly context?: number;
  readonly class?: string;
  readonly onSlice?: (slice: Slice) => void;
  readonly children: (index: number) => ComponentChildren;
}

export function Rows({ total, reveal, version, context = 0, class: look = '', onSlice, children }: RowsProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  const { height } = useSize(box);
  const [scrolled, setScrolled] = useState(0);
  const extent = Math.min(total * ROW_HEIGHT, MAX_HEIGHT);
  const scale = extent < MAX_HEIGHT ? 1 : (total * ROW_HEIGHT - height) / (extent - height);
  const top = scrolled * scale;
  const start = Math.floor(top / ROW_HEIGHT / SLICE_ROWS) * SLICE_ROWS;
  const count = Math.min(Math.ceil((top + height + 1) / ROW_HEIGHT / SLICE_ROWS) * SLICE_ROWS - start, MAX_ROWS);

  useLayoutEffect(() => onSlice?.({ start, count }), [start, count]);
  useLayoutEffect(() => {
    if (reveal === undefined || !box.current || height === 0) return;
    const offset = reveal * ROW_HEIGHT - box.current.scrollTop * scale;
    const margin = Math.min(context * ROW_HEIGHT, height / 4);
    if (offset >= margin && offset + ROW_HEIGHT <= height - margin) return;
    box.current.scrollTop = (Math.ceil(reveal - height / ROW_HEIGHT / 2) * ROW_HEIGHT) / scale;
    setScrolled(box.current.scrollTop);
  }, [reveal, version, total, height]);

  const indexes = Array.from({ length: Math.min(count, total - start) }, (_, index) => start + index);
  return (
    <div class={`scroller ${look}`} ref={box} onScroll={({ currentTarget }) => setScrolled(currentTarget.scrollTop)}>
      <div class="extent" style={{ height: `${extent}px` }}>
        <div class="slice" style={{ top: `${scrolled - top + start * ROW_HEIGHT}px` }}>
          {indexes.map((index) => (
            <div class="slot" key={index}>
              {children(index)}
            </div>
          ))}
        </div>
      </div>
    </div>
  );
}

interface PagedRowsProps<Row> extends Omit<RowsProps, 'total' | 'children'> {
  readonly page?: Page<Row>;
  readonly children: (row: Row, index: number) => VNode;
}

export function PagedRows<Row>({ page, children, ...rest }: PagedRowsProps<Row>): VNode {
  return (
    <Rows total={page?.total ?? 0} {...rest}>
      {(index) => {
        const row = page?.rows[index - page.start];
        return row && children(row, index);
      }}
    </Rows>
  );
}
