import {
  decodeBer,
  DerReader,
  enforceLimit,
  type Entry,
  type EntryKind,
  KeyslotError,
  type Limits,
  type ReadContext,
  Tag,
  tasks,
  trustMark,
} from '@keyslot/core';
import { BmpString, fromBER } from 'asn1js';
import type { Budget } from './derivation.js';
import { type Password, passwordReadings } from './password.js';
import { readEncryptedKey } from './pkcs8.js';

// RFC 7292 section 4.2.
const BAG_TYPES = '1.2.840.113549.1.12.10.1';
const KEY_BAG = `${BAG_TYPES}.1`;
export const SHROUDED_KEY_BAG = `${BAG_TYPES}.2`;
export const CERT_BAG = `${BAG_TYPES}.3`;
const CRL_BAG = `${BAG_TYPES}.4`;
const SECRET_BAG = `${BAG_TYPES}.5`;
const NESTED_BAG = `${BAG_TYPES}.6`;
export const FRIENDLY_NAME = '1.2.840.113549.1.9.20';
// Without it, Java sees no entry in a certificate that has no key.
export const JAVA_TRUST = '2.16.840.1.113894.746875.1.1';

export interface Bag {
  readonly type: string;
  readonly value: Uint8Array;
  readonly name: string | undefined;
  /** The extended key usages of a trusted entry. */
  readonly trustedFor: readonly string[] | undefined;
}

/** Gives entries once the passphrase is known. Its cost has been counted. */
export type Opener = (password: Password) => Promise<Entry[]>;

function readFriendlyName(element: Uint8Array, limits: Limits): string | undefined {
  enforceLimit(limits, 'maxNameBytes', element.length, 'The length of a friendly name');
  const name = element[0] === 0x1e ? fromBER(element).result : undefined;
  return name instanceof BmpString ? name.getValue().replaceAll('\0', '') : undefined;
}

function readAttributes(attributes: DerReader | undefined, limits: Limits): Pick<Bag, 'name' | 'trustedFor'> {
  let name: string | undefined;
  let trustedFor: string[] | undefined;
  while (attributes?.peek() !== undefined) {
    const attribute = attributes.enter();
    const type = attribute.oid();
    if (type === FRIENDLY_NAME) name ??= readFriendlyName(attribute.enter(Tag.set).element(), limits);
    if (type === JAVA_TRUST) trustedFor = attribute.enter(Tag.set).list((list) => list.oid());
  }
  return { name, trustedFor };
}

// SafeContents ::= SEQUENCE OF SEQUENCE { bagId OID, bagValue [0], bagAttributes SET OPTIONAL }
export function readBags(encoded: Uint8Array, limits: Limits, depth = 0): Bag[] {
  enforceLimit(limits, 'maxDepth', depth, 'The nesting of the PKCS#12 file');
  const bags = decodeBer(encoded, limits, (der) =>
    DerReader.sequence(der, 'PKCS#12 file', limits).list((list): Bag => {
      const fields = list.enter();
      return {
        type: fields.oid(),
        value: fields.content(Tag.explicit(0)),
        ...readAttributes(fields.optional(Tag.set), limits),
      };
    }),
  );
  return bags.flatMap((bag) => (bag.type === NESTED_BAG ? readBags(bag.value, limits, depth + 1) : bag));
}

// CertBag and CRLBag ::= SEQUENCE { id OID, value [0] OCTET STRING }
function unwrapItem(value: Uint8Array, limits: Limits): Uint8Array {
  return decodeBer(value, limits, (der) => {
    const fields = DerReader.sequence(der, 'PKCS#12 file', limits);
    fields.oid();
    return fields.enter(Tag.explicit(0)).content(Tag.octetString);
  });
}

function prepare({ type, value, name, trustedFor }: Bag, budget: Budget, context: ReadContext): Opener {
  const { services } = context;
  const read = (bytes: Uint8Array) => {
    const trust =
      type === CERT_BAG && trustedFor?.length ? { marks: [trustMark('trusted', trustedFor)] } : {};
    return context
      .read({ kind: 'binary', bytes }, { comment: name, ...trust })
      .map((entry) => (type === CERT_BAG ? { alias: name, unordered: true, ...trust, ...entry } : entry));
  };
  if (type === SHROUDED_KEY_BAG) {
    const { decrypt } = readEncryptedKey(value, budget, services);
    return async (password) => read(await decrypt(password)).map((entry) => ({ ...entry, encrypted: true }));
  }
  if (type === SECRET_BAG) {
    const error = new KeyslotError(
      'UNSUPPORTED_FORMAT',
      'This entry is a symmetric secret, which Keyslot does not handle.',
      { oid: type },
    );
    return () => Promise.resolve([{ kind: 'unknown', symmetric: true, error }]);
  }
  if (type !== KEY_BAG && type !== CERT_BAG && type !== CRL_BAG) {
    throw new KeyslotError(
      'UNSUPPORTED_FORMAT',
      `The PKCS#12 file holds something that is no key, certificate or CRL (OID ${type}).`,
      { oid: type },
    );
  }
  const content = type === KEY_BAG ? value : unwrapItem(value, services.limits);
  // A copy, because a key zeroes its source when it is freed, and the file may be opened again.
  return () => Promise.resolve(read(content.slice()));
}

function isWrongPassphrase(error: unknown): boolean {
  return error instanceof KeyslotError && error.code === 'BAD_PASSPHRASE';
}

function ownPassword(): KeyslotError {
  return new KeyslotError(
    'BAD_PASSPHRASE',
    "The store's password is right, but this part has one of its own. Give both, as a list or with --passin twice.",
  );
}

/** Makes a fault in one part of the file an entry, which hides no other part. A limit stops everything. */
export function isolated(kind: EntryKind, makeOpener: () => Opener): Opener {
  const asEntries = (error: unknown): Entry[] => {
    if (error instanceof KeyslotError && error.code !== 'LIMIT') return [{ kind, error }];
    throw error;
  };
  try {
    const open = makeOpener();
    const lock = {
      open: (passphrase: Uint8Array) =>
        open(passwordReadings(passphrase)[0]).catch((error: unknown) => {
          throw isWrongPassphrase(error) ? ownPassword() : error;
        }),
    };
    return (password) =>
      open(password).catch((error: unknown) =>
        isWrongPassphrase(error) ? [{ kind, error: ownPassword(), lock }] : asEntries(error),
      );
  } catch (error) {
    const entries = asEntries(error);
    return () => Promise.resolve(entries);
  }
}

export function inTurn(openers: readonly Opener[]): Opener {
  return async (password) => {
    const entries = [];
    for (const [i, open] of openers.entries()) {
      if (i % 16 === 15) await tasks.pause();
      entries.push(await open(password));
    }
    return entries.flat();
  };
}

export function bagOpener(bags: readonly Bag[], budget: Budget, context: ReadContext): Opener {
  const kindOf = ({ type }: Bag) =>
    type === KEY_BAG || type === SHROUDED_KEY_BAG ? 'private' : type === CERT_BAG ? 'certificate' : 'unknown';
  return inTurn(bags.map((bag) => isolated(kindOf(bag), () => prepare(bag, budget, context))));
}
