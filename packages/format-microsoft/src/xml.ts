import {
  type Block,
  bytes,
  type Claim,
  type Entry,
  KeyslotError,
  type ReadContext,
  type TextBlock,
} from '@keyslot/core';
import { dsaBlock, ecBlock, rsaBlock } from './blocks.js';

// XML Signature's KeyValue elements, to which .NET's ToXmlString adds the private numbers. They are flat, so no XML
// parser is needed, and no entity or DTD is ever looked at.

const FORMAT = '.NET XML';
const PREFIX = String.raw`(?:[\w.-]{1,32}:)?`;
// A config file or JSON holds the XML with its brackets escaped.
const [OPEN, CLOSE] = [String.raw`(?:<|&lt;|\\u003[cC])`, String.raw`(?:>|&gt;|\\u003[eE])`];
const TAG = new RegExp(String.raw`${OPEN}(/?)${PREFIX}(RSA|DSA|ECDSA|EC)KeyValue(?:${CLOSE}|\s)`, 'g');
const RSA_ELEMENTS = {
  n: 'Modulus',
  e: 'Exponent',
  p: 'P',
  q: 'Q',
  dp: 'DP',
  dq: 'DQ',
  qi: 'InverseQ',
  d: 'D',
};
// RFC 4050 gives coordinates in decimal, and so not their width.
const FIELD_BYTES: Readonly<Record<string, number>> = {
  '1.2.840.10045.3.1.7': 32,
  '1.3.132.0.34': 48,
  '1.3.132.0.35': 66,
};

function damaged(reason: string): KeyslotError {
  return new KeyslotError('MALFORMED', `The XML key is damaged: ${reason}. Get a fresh copy of it.`);
}

function optional(xml: string, name: string): Uint8Array | undefined {
  const [first, second] = xml.matchAll(
    new RegExp(String.raw`<${PREFIX}${name}(?:\s[^<>/]{0,256})?>([^<]*)`, 'g'),
  );
  if (second) throw damaged(`it has two <${name}> elements`);
  const digits = first?.[1]?.replace(/\s|&#(?:1[03]|x0?[ad]);|\\[rn]|\\(?=\/)/gi, '') ?? '';
  const value = digits === '' ? undefined : bytes.decodeBase64Url(digits);
  if (digits !== '' && !value) throw damaged(`its <${name}> is not base64`);
  return value;
}

function required(xml: string, name: string): Uint8Array {
  const value = optional(xml, name);
  if (value) return value;
  throw damaged(`it has no <${name}>`);
}

function curveBlock(xml: string): Block {
  const curve = /UR[IN]\s{0,8}=\s{0,8}\\?["']urn:oid:([12](?:\.[1-9]\d{0,8}|\.0){2,16})\\?["']/.exec(
    xml,
  )?.[1];
  if (curve === undefined || !/^\d\.[0-3]?\d\./.test(curve)) throw damaged('it names no curve');
  const width = FIELD_BYTES[curve];
  const coordinates = ['X', 'Y'].flatMap((name) => {
    const digits = new RegExp(
      String.raw`<${PREFIX}${name}\s[^<>]{0,256}?Value=\\?["'](\d{1,160})\\?["']`,
    ).exec(xml)?.[1];
    return digits === undefined ? [] : [bytes.fromBigInt(BigInt(digits), width)];
  });
  return ecBlock(
    curve,
    coordinates.length === 2 ? bytes.concat(Uint8Array.of(4), ...coordinates) : required(xml, 'PublicKey'),
  );
}

function blockOf(algorithm: string, xml: string): Block {
  if (algorithm === 'DSA')
    return dsaBlock(
      ['P', 'Q', 'G'].map((name) => required(xml, name)),
      required(xml, 'Y'),
      optional(xml, 'X'),
    );
  if (algorithm !== 'RSA') return curveBlock(xml);
  const numbers = Object.entries(RSA_ELEMENTS).map(
    ([member, name]) =>
      [member, (member === 'n' || member === 'e' ? required : optional)(xml, name)] as const,
  );
  return rsaBlock(Object.fromEntries(numbers));
}

/** With every offset as it was. */
function withoutComments(text: string): string {
  const lastEnd = text.lastIndexOf('-->') + '-->'.length;
  const blanked = text.slice(0, lastEnd).replace(/<!--[^]*?(?:-->|$)/g, ({ length }) => ' '.repeat(length));
  return blanked + text.slice(lastEnd);
}

/** Each key's element. Of one that is never closed, only its first tag. */
function elementsIn(given: string): (Claim & { algorithm: string; isClosed: boolean })[] {
  if (!given.includes('KeyValue')) return [];
  const tags = [...withoutComments(given).matchAll(TAG)];
  return tags.flatMap((tag, i) => {
    const [, slash, algorithm = ''] = tag;
    const next = tags[i + 1];
    const last = next?.[1] === '/' && next[2] === algorithm ? next : tag;
    return slash
      ? []
      : {
          start: tag.index,
          end: last.index + last[0].length,
          inDocument: true,
          algorithm,
          isClosed: last !== tag,
        };
  });
}

export function claimXml(text: string): Claim[] {
  return elementsIn(text);
}

export function readXml({ text }: TextBlock, context: ReadContext): Entry[] | undefined {
  const entries = elementsIn(text).flatMap(({ start, end, algorithm, isClosed }): Entry[] => {
    const xml = withoutComments(text.slice(start, end))
      .replace(/&lt;|\\u003c/gi, '<')
      .replace(/&gt;|\\u003e/gi, '>')
      .replace(/\\u002b/gi, '+');
    try {
      if (!isClosed) throw damaged('it is cut off');
      return context.read(blockOf(algorithm, xml)).map((entry) => ({ ...entry, format: FORMAT }));
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      return [{ kind: /<(\w+:)?[DX]>/.test(xml) ? 'private' : 'public', format: FORMAT, error }];
    }
  });
  return entries.length > 0 ? entries : undefined;
}
