import { type Claim, type Entry, type Format, KeyslotError, type ReadContext } from '@keyslot/core';

// A zone file may split a record into strings, on several lines.
const JOINT = String.raw`"\s{0,256}"(?!v ?= ?DKIM)`;
const TAG = new RegExp(
  String.raw`\b[a-z]{1,2} ?=(?:[^;"\n]|${JOINT}){0,4096}(?:;(?:[ \t]|${JOINT}){0,64})?`,
  'y',
);
const FIRST_TAG = /(?<![\w+/=])[vhknpst] ?=/g;
const KEY_TYPE = /(?:^|;)\s*k ?= ?ed25519\s*(?:;|$)/;
const KEY = /(?:^|;)\s*p ?=([^;]*)/;

/** The lists of tags that have an Ed25519 key. */
function* recordsIn(text: string): Generator<Claim & { key: string }> {
  const starts = new RegExp(FIRST_TAG);
  for (let first = text.includes('ed25519') ? starts.exec(text) : null; first; first = starts.exec(text)) {
    let end = (TAG.lastIndex = first.index);
    while (TAG.test(text)) end = TAG.lastIndex;
    starts.lastIndex = end;
    const record = text.slice(first.index, end).replace(/"\s*"/g, '').replaceAll('\\;', ';');
    const key = KEY_TYPE.test(record) ? KEY.exec(record)?.[1] : undefined;
    if (key !== undefined) yield { start: first.index, end, inDocument: true, key: key.replace(/\s/g, '') };
  }
}

function entriesOf(x: string, context: ReadContext): Entry[] {
  if (x !== '') return context.read({ kind: 'json', value: { kty: 'OKP', crv: 'Ed25519', x } });
  const message = 'The DKIM record has an empty key, which means that it is revoked.';
  return [{ kind: 'public', error: new KeyslotError('NOT_FOUND', message) }];
}

/** RFC 8463 puts the bare key in the record. RSA records hold DER, which core finds by itself. */
export const dkim: Format = {
  name: 'DKIM',
  isFallback: true,
  claim: recordsIn,
  read(block, context) {
    const records = block.kind === 'text' ? [...recordsIn(block.text)] : [];
    const entries = records.flatMap(({ key }) => entriesOf(key, context));
    return entries.length > 0 ? entries.map((entry) => ({ ...entry, format: this.name })) : undefined;
  },
};
