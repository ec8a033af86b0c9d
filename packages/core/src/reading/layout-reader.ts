import { KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { enforceLimit } from '../settings/limits.js';
import { RESTRICTING_WORDS } from '../text/format-hints.js';
import { lostJwk, parseJson, seemsToHoldJwk } from '../text/json.js';
import { lineCounter } from '../text/lines.js';
import { offFinder } from '../text/remarks.js';
import { masked, type Span } from '../text/spans.js';
import { recogniseLabel } from './diagnosis.js';
import { failed } from './failed.js';
import { readJsonValue } from './json-values.js';
import type { Layer } from './layer.js';
import { offerText, readLeftover } from './leftovers.js';
import type { Layout, Region } from './regions.js';

const CUT_BEGIN_LINE = /(?:^|\n)-----(?:B|BE|BEG|BEGI|BEGIN[A-Z\d ]*-{0,4})\s*$/;

/** The entries of a JSON value. If it does not parse, what stands inside it is still to be read. */
function readJson(text: string, line: number, layer: Layer): Entry[] | KeyslotError {
  const parsed = parseJson(text, line, layer.context.services.limits, layer.repair);
  if ('error' in parsed) return parsed.error;
  const entries = readJsonValue(parsed.value, layer);
  if (!lostJwk(text, parsed.value))
    return line === 1 ? entries : entries.map((entry) => ({ ...entry, line }));
  const message = 'The JSON has a name twice, which hides a JWK. Rename one.';
  return [...entries, { kind: 'unknown', line, error: new KeyslotError('MALFORMED', message, { line }) }];
}

function readRegion(region: Region, text: string, line: number, layer: Layer): Entry[] | KeyslotError {
  const { context, repair } = layer;
  if (region.kind === 'json') return readJson(text.slice(region.start, region.end), line, layer);
  if (region.kind === 'claim') {
    // A format that makes no claims may be another pack's reader for the same files.
    const formats = context.formats().filter((format) => format === region.owner || !format.claim);
    const entries = offerText(text.slice(region.start, region.end), line, formats, layer);
    const message = `This looks like a key for ${region.owner.name}, and cannot be read as one. Get a fresh copy of it.`;
    return (
      entries ??
      (region.owner.claim
        ? [{ kind: 'unknown', line, error: new KeyslotError('MALFORMED', message, { line }) }]
        : [])
    );
  }
  const block = region.decode(text, line, repair);
  if (block.kind === 'binary') return context.read(block);
  return [failed(block, recogniseLabel(block.label ?? '', context.registry.loadedPacks) ?? block.error)];
}

/** Reads each region by its format, and searches what lies between them. */
export function readLayout(text: string, { regions, remarks }: Layout, layer: Layer): Entry[] {
  const lineAt = lineCounter(text);
  const visible = remarks.length > 0 ? masked(text, remarks, ' ') : text;
  // A format that only owns lines may need the others too, such as a heading.
  if (regions.length > 0 && regions.every((region) => region.kind === 'claim' && !region.owner.claim)) {
    const unowned = masked(visible, regions, ' ');
    const { entries, isOwned } = readLeftover(text, unowned, 1, layer);
    if (isOwned) return entries;
  }
  const entries: Entry[] = [];
  // A document's certificates come before the keys that formats find in it.
  const inDocument: Entry[] = [];
  const add = (found: readonly Entry[]) => {
    for (const entry of found) entries.push(entry);
    enforceLimit(layer.context.services.limits, 'maxEntries', entries.length, 'The number of entries');
  };
  const isAmongLines = regions.length > 0 && regions.every(({ kind }) => kind === 'claim');
  let otherText: number | undefined;
  let [at, brokenJsonEnd] = [0, 0];
  const mayBeOff = offFinder(text, visible);
  let isRestricted = false;
  const searchGap = ({ start, end }: Span) => {
    if (start >= end || !/\S/.test(text.slice(start, end))) return;
    const line = lineAt(start);
    const found = readLeftover(
      text.slice(start, end),
      visible.slice(start, end),
      line,
      layer,
      start < brokenJsonEnd,
    );
    add(found.entries);
    if (!found.isOwned && RESTRICTING_WORDS.test(visible.slice(start, end + ' -----BEGIN'.length)))
      isRestricted = true;
    // The formats of lines have comments of their own.
    if (found.isUsedUp || (isAmongLines && !/\S/.test(visible.slice(start, end)))) return;
    otherText ??= line;
  };
  for (const region of regions) {
    if (region.start < at) continue;
    searchGap({ start: at, end: region.start });
    const line = lineAt(region.start);
    const found = readRegion(region, text, line, layer);
    if (found instanceof KeyslotError) {
      const json = text.slice(region.start, region.end);
      if (seemsToHoldJwk(json) || /^\W*(?:kty|keys)\b/.test(text))
        add([{ kind: 'unknown', line: found.line, error: found }]);
      [at, brokenJsonEnd] = [region.start, region.end];
    } else {
      if (region.kind === 'claim' && region.inDocument) for (const entry of found) inDocument.push(entry);
      else {
        const isOff = region.kind !== 'claim' && mayBeOff(region);
        const own = isOff ? found.map((entry) => ({ ...entry, inComment: true })) : found;
        add(inDocument.splice(0).concat(own));
      }
      at = region.end;
    }
  }
  searchGap({ start: at, end: text.length });
  add(inDocument);
  if (at > 0 && CUT_BEGIN_LINE.test(text.slice(at).slice(-100))) {
    const line = lineAt(text.trimEnd().length);
    const error = new KeyslotError('MALFORMED', 'The last PEM block is cut off in its first line.', { line });
    add([{ kind: 'unknown', line, error }]);
  }
  const expectsText = regions.every((region) => region.kind === 'claim' && region.inDocument);
  const isRead = entries.some(({ kind }) => kind !== 'unknown');
  const hasOtherText = otherText !== undefined && isRead && !expectsText;
  if (hasOtherText) layer.repair('surrounding-text', 'there is other text around it', otherText);
  const isAmid = ({ label }: Entry) => isRestricted || (hasOtherText && label === undefined);
  return entries.map((entry) => (isAmid(entry) ? { ...entry, amidText: true } : entry));
}
