import { NAMING_LINE } from './format-hints.js';
import type { Span } from './spans.js';

// These only start like one: C's #define, a private field or statement in JavaScript, and a tag of a DKIM record.
const CODE = String.raw`# {0,8}define \w{1,64}\s{1,64}["{(\\]|#[a-z]\w{0,64}(?:: ?\w{1,32})? ?= ?["'\x60](?:-----|.*;\r?$)|;[^\w\s;]|; ?p=`;
const REMARK = new RegExp(
  String.raw`^[ \t]{0,64}(?!${CODE})(?:[#;]|// |${NAMING_LINE.source}).*(?:\r?\n|\r)?|(?<=^|>)[ \t]{0,64}<!--`,
  'gm',
);

/** The comments of a text, and the lines in which tools print a name. What stands in them is no entry. */
export function findRemarks(text: string): Span[] {
  const remarks: Span[] = [];
  const lastClosing = text.lastIndexOf('-->');
  const pattern = new RegExp(REMARK);
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    if (match[0].trimStart() === '<!--') {
      if (lastClosing < pattern.lastIndex) continue;
      pattern.lastIndex = text.indexOf('-->', pattern.lastIndex) + '-->'.length;
    }
    // A tool's output that has lost its line ends goes on with the PEM. Only an alias is long enough to hold some.
    if (match[0].includes('-----BEGIN') && !/^\s*(?:[#;/]|friendlyName)/.test(match[0])) continue;
    const previous = remarks.at(-1)?.end === match.index ? remarks.pop() : undefined;
    remarks.push({ start: previous?.start ?? match.index, end: pattern.lastIndex });
  }
  return remarks;
}

/** The comments of C and XML, wherever they start. Paths, media types and cron's steps have the same signs, and make none. */
function enclosedComments(text: string, visible: string): Span[] {
  const spans: Span[] = [];
  const opening = /<!--|(?<![\w.*/~}-]|[ \t([,:=]["'])\/\*(?![./])/g;
  // A kind that is never closed is not looked for again.
  const closings = new Map([
    ['<!--', /-->/g],
    ['/*', /(?<!\w\/)\*\/(?![\d*])|(?<![\s"'/])\*\//g],
  ]);
  for (let match = opening.exec(visible); match; match = opening.exec(visible)) {
    const closing = closings.get(match[0]);
    if (!closing) continue;
    closing.lastIndex = opening.lastIndex;
    if (closing.test(text)) spans.push({ start: match.index, end: (opening.lastIndex = closing.lastIndex) });
    else closings.delete(match[0]);
  }
  return spans;
}

const TRAILING_COMMENT = /[\s;,](?:#(?!\d|define |[a-z]\w* = )|\/\/)|["']# ?\w+=[\\"']*$/;

/** Whether a comment starts in what leads up to a value on its line. In a string, an escape ends a line too. */
function startsComment(lead: string, followsValue: boolean): boolean {
  const lines = lead.split('\\n');
  const line = (lines.at(-1) ?? '').slice(-1024);
  if (lines.length > 1 && /^\s*(?:#|;|\/\/ )(?!.*(?<!\\)", ?")/.test(line)) return true;
  // A quote right after a value closes its string, and what other strings hold is no comment.
  const outside = (followsValue || lines.length > 1 ? line.replace(/^\\?["'`]/, '') : line).replace(
    /"[^"]*"/g,
    '',
  );
  return TRAILING_COMMENT.test(outside);
}

/**
 * Tells of each block or value, asked in order, whether its owner may have meant to comment it out. This takes more for a comment
 * than `findRemarks` does, since it only withholds trust. `visible` is the text without its remarks.
 */
export function offFinder(text: string, visible: string): (block: Span) => boolean {
  let [lineStart, searched, lastEnd] = [0, 0, 0];
  let enclosed: Span[] | undefined;
  return ({ start, end }) => {
    const first = start + text.slice(start, end).search(/\S/);
    const lineEnd = text.slice(searched, first).lastIndexOf('\n');
    [lineStart, searched] = [lineEnd < 0 ? lineStart : searched + lineEnd + 1, first];
    const [head, tail] = [text.slice(lineStart, lineStart + 200), text.slice(Math.max(0, first - 4), first)];
    const isTrailing = startsComment(
      text.slice(Math.max(lineStart, lastEnd), first),
      lastEnd > 0 && lineStart <= lastEnd + 2,
    );
    lastEnd = end;
    // In one line with escapes, a comment at the start ends at the first of them, unless that is inside quotes.
    const isBelowEscape = tail.endsWith('\\n') && !/^[^\\]*=\s*["']/.test(head);
    const isOnCommentLine = /^\s*(?:#(?! *define )|;|\/\/)/.test(head) && !isBelowEscape;
    enclosed ??= enclosedComments(text, visible).reverse();
    while ((enclosed.at(-1)?.end ?? Infinity) <= first) enclosed.pop();
    const isEnclosed = (enclosed.at(-1)?.start ?? Infinity) < first;
    return (
      visible[first] !== text[first] ||
      isOnCommentLine ||
      isTrailing ||
      isEnclosed ||
      /(?:#|\/\/|\\n;) ?$/.test(tail)
    );
  };
}
