import {
  bytes,
  type Entry,
  type Keyslot,
  KeyslotError,
  leafOf,
  principalEntries,
  type ReadOptions,
  type Source,
} from '@keyslot/core';
import { invalid } from '../encoding/asn1.js';
import { Certificate } from './certificate.js';
import { Crl } from './crl.js';
import type { ItemKind } from './item.js';
import { CertificateRequest } from './request.js';

/** A certificate, request or CRL. `kind` tells which. */
export type Item = Certificate | CertificateRequest | Crl;

const CLASSES = { certificate: Certificate, request: CertificateRequest, crl: Crl };
const NAMES = { certificate: 'certificate', request: 'certificate request', crl: 'CRL' };

const isEncoded = (entry: Entry): entry is Entry & { der: Uint8Array } => entry.der !== undefined;

/** The item in an entry of `keys.read` or `keys.unlock`, if it holds one. */
export function itemOf(keys: Keyslot, entry: Entry): Item | undefined {
  const { kind, der } = entry;
  return der && Object.hasOwn(CLASSES, kind)
    ? new CLASSES[kind as ItemKind](keys, entry as Entry & { der: Uint8Array })
    : undefined;
}

/** The items that were chosen from inside a comment. They can be looked at, but decide no validation. */
export const commentedOut = new WeakSet<object>();

/** What restricts another copy of a certificate restricts this one. */
function withRestrictions(entry: Entry, entries: readonly Entry[]): Entry {
  const isCopy = ({ der }: Entry) => der && entry.der && bytes.equal(der, entry.der);
  const others = entries.flatMap((other) =>
    other !== entry && other.marks && isCopy(other) ? other.marks.filter(({ restricts }) => restricts) : [],
  );
  return others.length > 0 ? { ...entry, marks: [...(entry.marks ?? []), ...others] } : entry;
}

/** The first item of a kind, or of certificates the leaf. A damaged one in front may have been meant, and is an error. */
export function chosenItem<Kind extends ItemKind>(
  keys: Keyslot,
  entries: readonly Entry[],
  kind: Kind,
): Extract<Item, { kind: Kind }> {
  const ofKind = entries.filter((candidate) => candidate.kind === kind);
  const all = principalEntries(ofKind);
  const entry = kind === 'certificate' && all[0]?.der ? leafOf(all.filter(isEncoded)) : all[0];
  const item = entry && itemOf(keys, withRestrictions(entry, ofKind));
  if (item && entry.inComment) commentedOut.add(item);
  if (item) return item as Extract<Item, { kind: Kind }>;
  const held = [...new Set(entries.map((other) => other.kind))].join(', ');
  const unreadable = entry ?? entries.find(({ error, der }) => error && !der);
  throw (
    unreadable?.error ??
    new KeyslotError('NOT_FOUND', `The input holds no ${NAMES[kind]}. Its entries are: ${held}.`)
  );
}

function entriesIn(keys: Keyslot, input: Source, options: ReadOptions | undefined): Entry[] {
  if (typeof (keys as Partial<Keyslot> | undefined)?.read === 'function') return keys.read(input, options);
  throw invalid('The first argument must be the instance from createKeyslot, and the second the input.');
}

/** The certificate in the input. Of several, the leaf: the first that issued none of the others. */
export function readCertificate(keys: Keyslot, input: Source, options?: ReadOptions): Certificate {
  return chosenItem(keys, entriesIn(keys, input, options), 'certificate');
}

/** The first certificate request in the input. */
export function readRequest(keys: Keyslot, input: Source, options?: ReadOptions): CertificateRequest {
  return chosenItem(keys, entriesIn(keys, input, options), 'request');
}

/** The CRLs that `readCrl` took from the front of several. A later one may be the newest. */
export const firstOfSeveral = new WeakSet<object>();

/** The first CRL in the input. If there are more, it warns, and `validate` refuses the result. */
export function readCrl(keys: Keyslot, input: Source, options?: ReadOptions): Crl {
  const entries = entriesIn(keys, input, options);
  const crl = chosenItem(keys, entries, 'crl');
  if (
    entries.filter(({ kind, symmetric }) => kind === 'crl' || (kind === 'unknown' && !symmetric)).length > 1
  ) {
    firstOfSeveral.add(crl);
    keys.warn({ code: 'skipped', message: 'The input holds more than one CRL, and only the first is read.' });
  }
  return crl;
}
