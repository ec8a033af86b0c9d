import {
  type Block,
  bytes,
  enforceLimit,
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
const START = new RegExp(String.raw`<!--|<${PREFIX}(RSA|DSA|ECDSA|EC)KeyValue[\s>]`, 'g');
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

export function readXml({ text: given }: TextBlock, context: ReadContext): Entry[] | undefined {
  if (!given.includes('KeyValue')) return undefined;
  // A config file or JSON holds the XML with its brackets escaped.
  const text = given
    .replace(/&lt;|\\u003c/gi, '<')
    .replace(/&gt;|\\u003e/gi, '>')
    .replace(/\\u002b/gi, '+');
  const starts = new RegExp(START);
  const entries: Entry[] = [];
  for (let start = starts.exec(text); start; start = starts.exec(text)) {
    const [, algorithm] = start;
    const end = text.indexOf(algorithm ? `${algorithm}KeyValue>` : '-->', starts.lastIndex);
    const xml = text.slice(starts.lastIndex, end);
    starts.lastIndex = end === -1 ? text.length : end;
    if (!algorithm) continue;
    try {
      if (end === -1) throw damaged('it is cut off');
      entries.push(...context.read(blockOf(algorithm, xml)).map((entry) => ({ ...entry, format: FORMAT })));
    } catch (error) {
      if (!(error instanceof KeyslotError)) throw error;
      entries.push({ kind: /<(\w+:)?[DX]>/.test(xml) ? 'private' : 'public', format: FORMAT, error });
    }
    enforceLimit(context.services.limits, 'maxEntries', entries.length, 'The number of entries');
  }
  return entries.length > 0 ? entries : undefined;
}
