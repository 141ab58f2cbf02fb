import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Row } from '../state/rows.ts';

/** This must equal the row height in requests.css. */
const ROW_HEIGHT = 28;
const SPARE_ROWS = 6;

interface VisibleRows {
  ref: RefObject<HTMLDivElement | null>;
  visible: readonly Row[];
  /** The height of all rows, in pixels. `offset` is the height of the rows above the visible ones. */
  height: number;
  offset: number;
  measure(): void;
  reveal(index: number): void;
}

/** Virtualizes the list, so that only the rows in view are in the document. */
export function useVisibleRows(rows: readonly Row[]): VisibleRows {
  const ref = useRef<HTMLDivElement>(null);
  const before = useRef(rows);
  const [first, setFirst] = useState(0);
  const [count, setCount] = useState(0);
  const box = (): HTMLDivElement => ref.current as HTMLDivElement;

  function measure(): void {
    setFirst(Math.max(0, Math.floor(box().scrollTop / ROW_HEIGHT) - SPARE_ROWS));
    setCount(Math.ceil(box().clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS);
  }

  function reveal(index: number): void {
    const { scrollTop, clientHeight } = box();
    box().scrollTop = Math.min(index * ROW_HEIGHT, Math.max(scrollTop, (index + 1) * ROW_HEIGHT - clientHeight));
  }

  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    observer.observe(box());
    return () => observer.disconnect();
  }, []);

  // If the list is scrolled down, this keeps the visible rows in place while new rows arrive above them.
  useLayoutEffect(() => {
    const oldIndex = Math.floor(box().scrollTop / ROW_HEIGHT);
    const anchor = box().scrollTop > 0 ? before.current[oldIndex] : undefined;
    const newIndex = anchor ? rows.findIndex(({ id }) => id <= anchor.id) : -1;
    if (newIndex !== -1 && newIndex !== oldIndex) box().scrollTop += (newIndex - oldIndex) * ROW_HEIGHT;
    before.current = rows;
    measure();
  }, [rows]);

  const start = Math.min(first, Math.max(0, rows.length - count));
  const visible = rows.slice(start, start + count);
  return { ref, visible, height: rows.length * ROW_HEIGHT, offset: start * ROW_HEIGHT, measure, reveal };
}
