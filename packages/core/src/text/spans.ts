/** A stretch of a text, from the offset `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The spans in order, less each that starts inside an earlier one. Of two that start together, the first given stays. */
export function leftmost<T extends Span>(spans: readonly T[]): T[] {
  const kept: T[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start))
    if (span.start >= (kept.at(-1)?.end ?? 0)) kept.push(span);
  return kept;
}

/** What spans in order leave of a text: one gap before each, and one after the last. */
export function gapsBetween(spans: readonly Span[], length: number): Span[] {
  return [...spans, { start: length }].map(({ start }, i) => ({ start: spans[i - 1]?.end ?? 0, end: start }));
}

/** Hides spans in order from later searches, and keeps every offset and line end. */
export function masked(text: string, spans: readonly Span[], filler = '~'): string {
  const hide = ({ start, end }: Span) =>
    text.slice(start, end).replace(/[^\r\n]+/g, ({ length }) => filler.repeat(length));
  return gapsBetween(spans, text.length)
    .map(({ start, end }, i) => text.slice(start, end) + (spans[i] ? hide(spans[i]) : ''))
    .join('');
}

/** Those of `spans` that lie wholly inside none of `covers`. Both lists are in order. */
export function uncovered<T extends Span>(spans: readonly T[], covers: readonly Span[]): T[] {
  let at = 0;
  return spans.filter(({ start, end }) => {
    while ((covers[at]?.end ?? Infinity) <= start) at++;
    const cover = covers[at];
    return !cover || cover.start > start || cover.end < end;
  });
}
