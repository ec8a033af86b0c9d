import { asKeyslotError } from '../errors.js';
import type { Claim, Format } from '../formats/format.js';
import { enforceLimit, type Limits } from '../settings/limits.js';
import { findJson } from '../text/json.js';
import { findPem, type PemSpan } from '../text/pem.js';
import { findRemarks } from '../text/remarks.js';
import { gapsBetween, leftmost, masked, type Span, uncovered } from '../text/spans.js';

/** A part of a text that belongs to one format, with everything inside it. */
export type Region =
  | (PemSpan & { readonly kind: 'pem' })
  | (Span & { readonly kind: 'json' })
  | (Claim & { readonly kind: 'claim'; readonly owner: Format });

export interface Layout {
  /** In order. A JSON region may still fail to parse, so those inside it are listed too. */
  readonly regions: readonly Region[];
  readonly remarks: readonly Span[];
}

/** Runs of the lines that a format owns. */
function ownedLines(text: string, format: Format): Span[] {
  const runs: Span[] = [];
  let start = 0;
  for (const line of text.split('\n')) {
    const end = Math.min(start + line.length + 1, text.length);
    if (format.ownsLine?.(line.replace(/\r$/, '')))
      runs.push({ start: (runs.at(-1)?.end === start ? runs.pop()?.start : undefined) ?? start, end });
    start = end;
  }
  return runs;
}

function claimsOf(owner: Format, text: string): Region[] {
  try {
    const claims: Iterable<Claim> = owner.claim?.(text) ?? (owner.ownsLine ? ownedLines(text, owner) : []);
    return Array.from(claims, ({ start, end, inDocument }) => {
      if (!(Number.isInteger(start + end) && start >= 0 && start <= end && end <= text.length))
        throw new RangeError('A claim is outside the text.');
      return { kind: 'claim' as const, start, end, inDocument, owner };
    }).filter(({ start, end }) => start < end);
  } catch (error) {
    throw asKeyslotError(error, `looking for ${owner.name}`);
  }
}

/** Formats claim first. Each later search sees only what the earlier ones left. */
export function layOut(
  text: string,
  formats: readonly Format[],
  limits: Limits,
  skipsRemarks: boolean,
): Layout {
  const asRegions = (spans: PemSpan[]) =>
    spans.map(({ start, end, decode }) => ({ kind: 'pem' as const, start, end, decode }));
  let blocks = findPem(text, limits);
  const gaps = gapsBetween(blocks, text.length).filter(({ start, end }) => /\S/.test(text.slice(start, end)));
  if (gaps.length === 0) return { regions: asRegions(blocks), remarks: [] };
  for (const { start, end } of gaps)
    enforceLimit(limits, 'maxTextBytes', end - start, 'The size of text that is not PEM');

  const claims = leftmost(formats.flatMap((format) => claimsOf(format, text)));
  const unclaimed = masked(text, claims);
  if (claims.length > 0) blocks = findPem(unclaimed, limits);
  const remarks = skipsRemarks ? findRemarks(unclaimed) : [];
  const documents = findJson(masked(masked(unclaimed, blocks), remarks));
  const regions = [
    ...claims,
    ...asRegions(blocks),
    ...documents.map((span) => ({ ...span, kind: 'json' as const })),
  ];
  return {
    regions: uncovered(
      regions.sort((a, b) => a.start - b.start),
      remarks,
    ),
    remarks,
  };
}
