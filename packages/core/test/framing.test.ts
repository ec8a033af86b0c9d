import * as asn1js from 'asn1js';
import fc from 'fast-check';
import { bytes, der, DerReader, KeyslotError, Tag } from '@keyslot/core';
import { coded, failure, hex, SEED } from '#support';

const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { depthSize: 'small' },
    fc.record({
      tag: fc.constantFrom(Tag.octetString, 0x80, 0x85),
      content: fc.uint8Array({ maxLength: 300, size: 'max' }),
    }),
    fc.record({
      tag: fc.constantFrom(Tag.sequence, 0xa0, 0xa3),
      children: fc.array(tie('tree'), { maxLength: 4 }),
    }),
  ),
}));

const write = ({ tag, content, children }) => der.element(tag, children ? children.map(write) : [content]);

function ours(reader) {
  const tag = reader.peek();
  if (!(tag & 0x20)) return { tag, content: hex(reader.content()) };
  const inner = reader.enter(tag);
  const children = [];
  while (inner.peek() !== undefined) children.push(ours(inner));
  return { tag, children };
}

function theirs({ valueBeforeDecodeView: view, idBlock, lenBlock, valueBlock }) {
  if (idBlock.isConstructed) return { tag: view[0], children: valueBlock.value.map(theirs) };
  return { tag: view[0], content: hex(view.subarray(idBlock.blockLength + lenBlock.blockLength)) };
}

function readWhole(encoded) {
  try {
    const reader = new DerReader(encoded, 'sample');
    const value = ours(reader);
    reader.end();
    return value;
  } catch (error) {
    if (error instanceof KeyslotError) return undefined;
    throw error;
  }
}

const tagsOf = ({ tag, children = [] }) => [tag, ...children.flatMap(tagsOf)];

test('the reader and writer agree with asn1js.fromDER', () => {
  fc.assert(
    fc.property(tree, (value) => {
      const encoded = der.encode(write(value));
      const { offset, result } = asn1js.fromDER(encoded, { parseEmbedded: false });
      expect(offset).toBe(encoded.length);
      expect(readWhole(encoded)).toEqual(theirs(result));
      expect(hex(new Uint8Array(result.toBER()))).toBe(hex(encoded));
    }),
    { seed: SEED, numRuns: 300 },
  );
});

test('on damaged framing, the reader and asn1js.fromDER give one verdict', () => {
  // asn1js also judges the contents of universal types, and takes tags above 30.
  const isOnlyFraming = (value) =>
    tagsOf(value).every((tag) => (tag > 0x3f || tag === 4 || tag === 0x30) && (tag & 0x1f) !== 0x1f);
  fc.assert(
    fc.property(tree, fc.nat(8), fc.nat(255), (value, position, byte) => {
      const encoded = der.encode(write(value));
      encoded[position % encoded.length] = byte;
      const { offset, result } = asn1js.fromDER(encoded, { parseEmbedded: false });
      const [mine, reference] = [readWhole(encoded), offset === -1 ? undefined : theirs(result)];
      fc.pre(!(mine ?? reference) || isOnlyFraming(mine ?? reference));
      expect(mine).toEqual(reference);
    }),
    { seed: SEED, numRuns: 2000 },
  );
});

test('integers and object identifiers agree with asn1js', () => {
  fc.assert(
    fc.property(
      fc.bigInt(0n, 2n ** 600n),
      fc.array(fc.bigInt(0n, 2n ** 70n), { maxLength: 6 }),
      (number, arcs) => {
        const oid = ['1.2', ...arcs].join('.');
        const encoded = der.encode(der.sequence(der.integer(number), der.oid(oid)));
        const [integer, identifier] = asn1js.fromDER(encoded).result.valueBlock.value;
        expect([integer.toBigInt(), identifier.getValue()]).toEqual([number, oid]);
        const reader = DerReader.sequence(encoded, 'sample');
        expect([bytes.toBigInt(reader.unsigned()), reader.oid()]).toEqual([number, oid]);
      },
    ),
    { seed: SEED },
  );
});

test.each([
  ['3003020201', /cut short/, 2],
  ['30810302010f', /not written as DER/, 0],
  ['3080', /not written as DER/, 0],
  ['300302018f', /negative/, 2],
  ['3003040100', /expected an INTEGER, found an OCTET STRING/, 2],
  ['300302010100', /1 bytes follow/, 5],
])('%s is refused with its offset', (encoded, message, offset) => {
  const error = failure(() =>
    DerReader.sequence(new Uint8Array(Buffer.from(encoded, 'hex')), 'sample').unsigned(),
  );
  expect(error).toEqual(coded('MALFORMED', message));
  expect(error.offset).toBe(offset);
});

test('numbers of any length, at any offset, agree with BigInt', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 150, size: 'max' }), (data) => {
      expect(bytes.toBigInt(data.subarray(1))).toBe(BigInt(`0x0${hex(data.subarray(1))}`));
    }),
    { seed: SEED },
  );
});

test('hexadecimal keeps its leading zeros, and anything else is refused', () => {
  expect(bytes.fromHex('00aB0f')).toEqual(Uint8Array.of(0, 0xab, 0x0f));
  for (const text of ['abc', '0x', 'a '])
    expect(failure(() => bytes.fromHex(text)).code).toBe('INVALID_ARGUMENT');
});

test('base64 agrees with Buffer', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 400, size: 'max' }), (data) => {
      const reference = Buffer.from(data);
      expect(bytes.encodeBase64(data)).toBe(reference.toString('base64'));
      expect(bytes.encodeBase64Url(data)).toBe(reference.toString('base64url'));
      expect(hex(bytes.decodeBase64(reference.toString('base64').replace(/.{1,61}/g, '$&\n')))).toBe(
        hex(data),
      );
      expect(hex(bytes.decodeBase64Url(reference.toString('base64url')))).toBe(hex(data));
    }),
    { seed: SEED },
  );
});

test.each(['AAA', 'A===', 'AA=A', 'AA==AAAA', 'AA*A', 'AA A', 'AAAé', 'AAA\u0141', '===='])(
  '%j is not base64',
  (text) => {
    expect(bytes.decodeBase64(text)).toBeUndefined();
  },
);
