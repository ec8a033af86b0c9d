import { toHex } from '../bytes/bytes.js';
import { encode } from '../der/writer.js';
import { decodePkcs8, encodePkcs8 } from '../envelope/pkcs8.js';
import { decodeSpki, encodeSpki } from '../envelope/spki.js';
import { KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { Key } from '../key/key.js';
import { Slots } from '../methods/slots.js';
import { DEFAULT_LIMITS } from '../settings/limits.js';
import { findPem } from '../text/pem.js';
import { asBytes } from '../bytes/snapshot.js';
import {
  demand,
  derOf,
  type Expectation,
  fills,
  flipBit,
  hasPublic,
  isPrivate,
  ofEachKey,
  secretWindows,
  type Subject,
  unlessUnsupported,
} from './subject.js';

const PLACES_DAMAGED = 24;

/** Cut, lengthened and changed copies, at the start and then spread evenly. */
function damaged(bytes: Uint8Array): Uint8Array[] {
  const spread = Array.from(
    { length: PLACES_DAMAGED / 2 },
    (_, i) => Math.floor((bytes.length * (i + 1)) / (PLACES_DAMAGED / 2)) - 1,
  );
  const places = new Set(
    [...Array(PLACES_DAMAGED / 2).keys(), ...spread].filter((place) => place >= 0 && place < bytes.length),
  );
  return [
    Uint8Array.of(...bytes, 0),
    ...[...places].flatMap((place) => [bytes.slice(0, place), flipBit(bytes, place)]),
  ];
}

/** Damage inside a sound envelope, so that it reaches the pack. */
function damagedContents(key: Key): Uint8Array[] {
  const [decode, wrap] = isPrivate(key) ? [decodePkcs8, encodePkcs8] : [decodeSpki, encodeSpki];
  const { oid, parameters, key: content } = decode(derOf(key), DEFAULT_LIMITS);
  const parts = [
    ...damaged(content).map((changed) => ({ parameters, key: changed })),
    ...(parameters ? damaged(parameters) : [Uint8Array.of(2, 1, 0)]).map((changed) => ({
      parameters: changed,
      key: content,
    })),
  ];
  return parts.map((each) => encode(wrap(oid, each)));
}

function demandOrderly(entries: readonly Entry[], isThorough = false): void {
  for (const { key, error } of entries) {
    demand(error?.code !== 'PACK_FAILED', `reading damaged input threw ${String(error?.cause)}`);
    try {
      key?.export();
      key?.print();
      if (key?.type === 'public' && isThorough) key.checkPublic();
    } catch (thrown) {
      const isOrderly = thrown instanceof KeyslotError && thrown.code !== 'PACK_FAILED';
      demand(
        isOrderly,
        `using a key read from damaged input threw ${String((thrown as Error).cause ?? thrown)}`,
      );
    }
  }
}

function binaryForms({ options }: Subject): Uint8Array[] {
  return options.samples.flatMap((sample) => {
    const bytes =
      asBytes(sample) ??
      new TextEncoder().encode(typeof sample === 'string' ? sample : JSON.stringify(sample));
    const text = new TextDecoder().decode(bytes);
    const blocks = findPem(text, DEFAULT_LIMITS).flatMap(({ decode }) => {
      const block = decode(text, 1, () => undefined);
      return block.kind === 'binary' ? block.bytes : [];
    });
    return blocks.length > 0 ? blocks : bytes;
  });
}

function bytesWithin(value: unknown, seen = new Set<unknown>()): Uint8Array[] {
  if (typeof value !== 'object' || value === null || seen.has(value)) return [];
  seen.add(value);
  const bytes = asBytes(value);
  return bytes ? [bytes] : Object.values(value).flatMap((member) => bytesWithin(member, seen));
}

export const SAFETY_PROMISES: readonly Expectation[] = [
  ofEachKey('answers a damaged key with a KeyslotError', hasPublic, (key, { keys }) => {
    for (const input of isPrivate(key) ? damagedContents(key) : []) demandOrderly(keys.read(input));
    // Checks can be slow, so only some of the copies get one.
    for (const [i, input] of damagedContents(key.publicKey()).entries())
      demandOrderly(keys.read(input), i % 6 === 0);
  }),
  {
    promise: 'answers a damaged file with a KeyslotError',
    test(subject) {
      for (const input of binaryForms(subject).flatMap(damaged)) demandOrderly(subject.keys.read(input));
    },
  },
  ofEachKey(
    'finds no fault in one key given twice',
    (key) => hasPublic(key) && fills(key, 'crossCheck'),
    (key) => {
      const { method, data } = Key.stateOf(key);
      const faults = method.get(Slots.crossCheck)?.(
        [data, Key.stateOf(key.publicKey()).data],
        () => undefined,
      );
      demand(faults?.length === 0, 'its crossCheck holds a key against itself.');
    },
  ),
  ofEachKey('keeps secrets out of public output', isPrivate, (key) => {
    const secrets = secretWindows(key);
    demand(secrets.length > 0, 'its SPKI holds all of its private key.');
    const publicOutput = (each: Key) => ({
      print: each.print('public') + each.print('parameters'),
      JWK: JSON.stringify(
        unlessUnsupported(() => each.export({ format: 'jwk', type: 'spki', allowLoss: true })),
      ),
      'raw form': fills(each, 'getPubKey') && toHex(each.export({ format: 'raw-public' })),
    });
    const fromHalf = new Map(Object.entries(publicOutput(key.publicKey())));
    for (const [name, output] of Object.entries(publicOutput(key)))
      demand(output === fromHalf.get(name), `its public ${name} has more in it than its public half's.`);
    const details = JSON.stringify(key.details).toLowerCase();
    demand(!secrets.some((secret) => details.includes(secret)), 'its details hold secret bytes.');
  }),
  ofEachKey('zeroes its secrets when freed', isPrivate, (key) => {
    const secrets = secretWindows(key);
    const held = bytesWithin(Key.stateOf(key).data);
    key.free();
    demand(
      !held.map(toHex).some((left) => secrets.some((secret) => left.includes(secret))),
      'secret bytes are left in its data. Zero them in pkeyFree.',
    );
  }),
];
