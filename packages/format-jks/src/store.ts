import {
  bytes,
  enforceLimit,
  type Entry,
  KeyslotError,
  type ReadContext,
  trustMark,
  wire,
  wrongPassphrase,
} from '@keyslot/core';
import { readText, skipObject } from './java.js';
import { type Decryptor, decryptorFor, javaChars } from './protection.js';

// magic, version, count, entries, and the SHA-1 of the password, a fixed phrase and all that precedes it.

const FORMATS: Readonly<Record<string, string>> = { feedfeed: 'JKS', cececece: 'JCEKS' };
const [PRIVATE_KEY, CERTIFICATE, SECRET_KEY] = [1, 2, 3];
const PHRASE = new TextEncoder().encode('Mighty Aphrodite');
const DIGEST_LENGTH = 20;

/** Gives fresh entries each time, since a caller may have freed the last. */
type Part = () => Entry[];

function ownPassword(): KeyslotError {
  return new KeyslotError(
    'BAD_PASSPHRASE',
    "The store's password is right, but this key has one of its own. Give both, as a list or with --passin twice.",
  );
}

function named(entries: Entry[], alias: string): Entry[] {
  return entries.map((entry) => ({ ...entry, facts: () => [{ name: 'alias', value: alias }] }));
}

function keyPart(format: string, alias: string, prepare: () => Decryptor, context: ReadContext): Part {
  let decrypt: Decryptor;
  try {
    decrypt = prepare();
  } catch (error) {
    if (!(error instanceof KeyslotError) || error.code === 'LIMIT') throw error;
    return () => named([{ kind: 'private', error }], alias);
  }
  const open = async (password: Uint8Array) => {
    const plaintext = await decrypt(password);
    if (!plaintext) throw ownPassword();
    return named(context.read({ kind: 'binary', bytes: plaintext }, { comment: alias }), alias);
  };
  return () => named([context.locked(format, { open })], alias);
}

function readParts(fields: wire.Reader, format: string, context: ReadContext): Part[] {
  const { limits } = context.services;
  const version = fields.uint();
  if (version !== 1 && version !== 2) fields.fail('its version is neither 1 nor 2');
  const parts: Part[] = [];
  let spent = 0;
  const spend = (iterations: number) => {
    enforceLimit(
      limits,
      'maxKdfIterations',
      (spent += iterations),
      'The number of iterations to derive the keys',
    );
  };
  const add = (part: Part) => {
    enforceLimit(limits, 'maxEntries', parts.push(part), 'The number of entries');
  };
  const addCertificate = (alias: string, isTrusted: boolean) => {
    if (version === 2) readText(fields);
    const encoded = fields.string();
    add(() => {
      const trust = isTrusted ? { marks: [trustMark('trusted')] } : {};
      const entries = context.read({ kind: 'binary', bytes: encoded.slice() }, { comment: alias, ...trust });
      return named(entries, alias).map((entry) => ({ ...trust, ...entry, alias, unordered: true }));
    });
  };
  for (let left = fields.uint(); left > 0; left--) {
    const [tag, alias] = [fields.uint(), readText(fields)];
    fields.take(8);
    if (tag === CERTIFICATE) {
      addCertificate(alias, true);
    } else if (tag === PRIVATE_KEY) {
      const encoded = fields.string();
      add(keyPart(format, alias, () => decryptorFor(encoded, spend, context.services), context));
      for (let chain = fields.uint(); chain > 0; chain--) addCertificate(alias, false);
    } else if (tag === SECRET_KEY) {
      skipObject(fields);
      const error = new KeyslotError(
        'UNSUPPORTED_FORMAT',
        'This entry is a symmetric secret, which Keyslot does not handle.',
      );
      add(() => named([{ kind: 'unknown', symmetric: true, error }], alias));
    } else {
      fields.fail('an entry is of an unknown kind');
    }
  }
  return parts;
}

export function readStore(data: Uint8Array, context: ReadContext): Entry[] | undefined {
  const format = FORMATS[bytes.toHex(data.subarray(0, 4))];
  if (format === undefined) return undefined;
  const fields = new wire.Reader(data.subarray(4), 'Java keystore');
  const parts = readParts(fields, format, context);
  const signed = data.subarray(0, data.length - fields.remaining);
  const digest = fields.take(DIGEST_LENGTH);
  if (fields.rest().some((byte) => byte > 0x20)) fields.fail('bytes follow where it should end');
  if (parts.length === 0) throw new KeyslotError('NOT_FOUND', 'The Java keystore is empty.');
  const entries = () => parts.flatMap((part) => part());
  const lock = {
    open(password: Uint8Array) {
      const hash = context.services.digests
        .byName('sha1')
        .hash(bytes.concat(javaChars(password), PHRASE, signed));
      if (!bytes.equal(hash, digest)) throw wrongPassphrase();
      return entries();
    },
  };
  return entries().map((entry) => ({ ...entry, format, unverified: true, lock }));
}
