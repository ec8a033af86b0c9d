import {
  type AlgorithmIdentifier,
  decodeBer,
  der,
  DerReader,
  type Entry,
  type Format,
  KeyslotError,
  type ReadContext,
  Tag,
  wrongPassphrase,
} from '@keyslot/core';
import { Budget } from './derivation.js';
import { passwordReadings } from './password.js';
import { type Bag, bagOpener, inTurn, isolated, type Opener, readBags } from './pkcs12-bags.js';
import { type MacCheck, readMac } from './pkcs12-mac.js';
import { decryptorFor } from './schemes.js';

export const DATA = '1.2.840.113549.1.7.1';
export const ENCRYPTED_DATA = '1.2.840.113549.1.7.6';
const WHAT = 'PKCS#12 file';
const NO_MAC = { unverified: true, unverifiable: true };

interface Content {
  readonly data: Uint8Array;
  readonly scheme?: AlgorithmIdentifier;
}

/** BER may split the ciphertext into segments. */
function readCiphertext(fields: DerReader): Uint8Array {
  const segments = fields.optional(Tag.explicit(0));
  if (!segments) return fields.content(Tag.implicit(0));
  const parts = segments.list(() => segments.content(Tag.octetString));
  return new DerReader(der.encode(der.element(Tag.octetString, parts)), WHAT).content();
}

// ContentInfo ::= SEQUENCE { contentType OID, content [0] }
// EncryptedData ::= SEQUENCE { version, SEQUENCE { contentType OID, algorithm, encryptedContent [0] IMPLICIT } }
// RFC 2315 sections 7 and 13
function readContent(info: DerReader): Content {
  const type = info.oid();
  const content = info.enter(Tag.explicit(0));
  if (type === DATA) return { data: content.content(Tag.octetString) };
  if (type !== ENCRYPTED_DATA) {
    throw new KeyslotError(
      'UNSUPPORTED_FORMAT',
      'This PKCS#12 file is protected by a public key. Export it again with a passphrase.',
      { oid: type },
    );
  }
  const encrypted = content.enter();
  encrypted.skip(Tag.integer);
  const fields = encrypted.enter();
  fields.skip(Tag.oid);
  return { scheme: fields.algorithm(), data: readCiphertext(fields) };
}

function contentOpener({ data, scheme }: Content, budget: Budget, context: ReadContext): Opener {
  const { services } = context;
  if (!scheme) return bagOpener(readBags(data, services.limits), budget, context);
  const decrypt = decryptorFor(scheme, data, budget, services);
  return async (password) => {
    const plaintext = await decrypt(password);
    let bags: Bag[];
    try {
      bags = readBags(plaintext, services.limits);
    } catch (error) {
      throw error instanceof KeyslotError && error.code === 'MALFORMED' ? wrongPassphrase() : error;
    }
    return (await bagOpener(bags, budget, context)(password)).map((entry) => ({ ...entry, encrypted: true }));
  };
}

// PFX ::= SEQUENCE { version INTEGER (3), authSafe ContentInfo, macData OPTIONAL }
// RFC 7292 section 4
function readPfx(
  encoded: Uint8Array,
  context: ReadContext,
): { checkMac: MacCheck | undefined; open: Opener } {
  const { services } = context;
  const budget = new Budget(services.limits);
  const fields = DerReader.sequence(encoded, WHAT, services.limits);
  if (fields.smallInteger() !== 3) fields.fail('its version is not 3');
  const { data } = readContent(fields.enter());
  const macData = fields.optional(Tag.sequence);
  const contents = decodeBer(data, services.limits, (safe) =>
    DerReader.sequence(safe, WHAT, services.limits).list((list) => readContent(list.enter())),
  );
  return {
    checkMac: macData && readMac(macData, data, budget, services),
    open: inTurn(
      contents.map((content) => isolated('unknown', () => contentOpener(content, budget, context))),
    ),
  };
}

async function unlock(
  { checkMac, open }: ReturnType<typeof readPfx>,
  passphrase: Uint8Array,
): Promise<Entry[]> {
  for (const password of passwordReadings(passphrase)) {
    if (checkMac && !(await checkMac(password))) continue;
    const entries = await open(password);
    // With no MAC, only decrypting shows whether the passphrase is right.
    if (!checkMac && entries.some(({ error }) => error?.code === 'BAD_PASSPHRASE')) continue;
    if (entries.length === 0) throw new KeyslotError('NOT_FOUND', 'The PKCS#12 file is empty.');
    return checkMac ? entries : entries.map((entry) => ({ encrypted: false, ...entry, ...NO_MAC }));
  }
  throw wrongPassphrase();
}

export const pkcs12: Format = {
  name: 'PKCS#12',
  read(block, context) {
    if (block.kind !== 'binary' || block.shape !== 'pkcs12') return undefined;
    context.expectLabel(block, 'PKCS12');
    const pfx = decodeBer(block.bytes, context.services.limits, (encoded) => readPfx(encoded, context));
    const entry = context.locked(this.name, {
      open: (passphrase) => unlock(pfx, passphrase),
      mayBeEmpty: true,
    });
    return [pfx.checkMac ? entry : { ...entry, ...NO_MAC }];
  },
};
