import { bytes, type Entry, KeyslotError, type ReadContext } from '@keyslot/core';
import { enforceLength, firstItem, isBytes, isMap } from './cbor.js';
import { entriesOf, isKey } from './key.js';
import { withStandardKey } from './vendors.js';

// Authenticator data (WebAuthn sections 6.1 and 6.5.1):
//   the hash of the site's ID (32), flags (1), a counter (4), the model (16), the credential's ID after its length (2),
//   a COSE key, extensions

const FORMAT = 'WebAuthn';
const [FLAGS_AT, ID_LENGTH_AT, ID_AT] = [32, 53, 55];
const [HAS_CREDENTIAL, HAS_EXTENSIONS] = [0x40, 0x80];
const LONGEST_ID = 1023;
// A map whose first members are kty and alg, as CTAP2's canonical order has it.
const CREDENTIAL_START = /^a[3-9]01(0[1-37]|634f4b50)03/;

function damaged(reason: string): Entry {
  const message = `The WebAuthn data is damaged: ${reason}. Get a fresh copy of it.`;
  return { kind: 'unknown', format: FORMAT, error: new KeyslotError('MALFORMED', message) };
}

/** The bytes from the credential's key on, if the flags say that there is one. */
function fromKeyOn(data: Uint8Array): Uint8Array | undefined {
  const idLength = 256 * (data[ID_LENGTH_AT] ?? 0) + (data[ID_LENGTH_AT + 1] ?? 0);
  return (data[FLAGS_AT] ?? 0) & HAS_CREDENTIAL && idLength <= LONGEST_ID
    ? data.subarray(ID_AT + idLength)
    : undefined;
}

function credentialIn(data: Uint8Array, context: ReadContext): Entry[] {
  const { limits } = context.services;
  const encoded = fromKeyOn(data);
  if (!encoded) return [damaged('it holds no credential, and so no key')];
  const key = firstItem(withStandardKey(encoded, context), limits);
  if (!key || !isKey(key.value)) return [damaged("the credential's key is cut short, or not a COSE key")];
  const entries = entriesOf(key.value, context).map((entry) => ({ ...entry, format: FORMAT }));
  const extensions = (data[FLAGS_AT] ?? 0) & HAS_EXTENSIONS ? firstItem(key.rest, limits) : undefined;
  const { rest } = extensions && isMap(extensions.value) && !isKey(extensions.value) ? extensions : key;
  return rest.length === 0
    ? entries
    : [...entries, damaged(`${rest.length} bytes follow where it should end`)];
}

/** It has no mark of its own, so it is known by a key in the place that its fields point to. */
export function readAuthenticatorData(given: Uint8Array, context: ReadContext): Entry[] | undefined {
  const { limits } = context.services;
  // No hash is all text, and text before a key could pass for a credential's ID.
  if (given.subarray(0, FLAGS_AT).every((byte) => byte >= 0x09 && byte < 0x7f)) return undefined;
  // libfido2 gives it as a CBOR byte string.
  const wrapped = given[0] === 0x58 || given[0] === 0x59 ? firstItem(given, limits) : undefined;
  const data = [given, ...(wrapped?.rest.length === 0 && isBytes(wrapped.value) ? [wrapped.value] : [])].find(
    (candidate) => {
      const encoded = fromKeyOn(candidate);
      return (
        encoded &&
        (CREDENTIAL_START.test(bytes.toHex(encoded.subarray(0, 7))) ||
          isKey(firstItem(encoded, limits)?.value))
      );
    },
  );
  if (data) enforceLength(data, limits);
  return data && credentialIn(data, context);
}

/** SafetyNet's statement is a JWS, with the chain in its header (WebAuthn section 8.5). */
function chainInJws(jws: Uint8Array): unknown[] {
  const text = new TextDecoder();
  try {
    const [header = ''] = text.decode(jws).split('.', 1);
    const { x5c = [] } = JSON.parse(text.decode(bytes.decodeBase64Url(header))) as { x5c?: string[] };
    return x5c.map((certificate) => bytes.decodeBase64Url(certificate));
  } catch {
    return [undefined];
  }
}

function chainIn(statement: unknown): unknown[] {
  if (!isMap(statement)) return [];
  const response = statement.get('response');
  return isBytes(response) ? chainInJws(response) : [statement.get('x5c') ?? []].flat();
}

/** An attestation object (WebAuthn section 6.5.4), or CTAP2's, which has numbers for names. The credential's key comes first. */
export function readAttestation(value: unknown, context: ReadContext): Entry[] | undefined {
  if (!isMap(value)) return undefined;
  const [format, data, statement] = (value.has('authData') ? ['fmt', 'authData', 'attStmt'] : [1, 2, 3]).map(
    (name) => value.get(name),
  );
  if (typeof format !== 'string' || !(value.has('authData') || (isBytes(data) && fromKeyOn(data))))
    return undefined;
  if (!isBytes(data)) return [damaged('its "authData" is not bytes')];
  // The compound format has a list of statements.
  const statements = Array.isArray(statement)
    ? statement.map((each) => isMap(each) && each.get('attStmt'))
    : [statement];
  const certificates = statements
    .flatMap(chainIn)
    .flatMap(
      (der) =>
        (isBytes(der) ? context.read({ kind: 'binary', bytes: der }) : []).find(
          ({ kind }) => kind === 'certificate',
        ) ?? damaged('its chain holds something that is no certificate'),
    );
  const entries = [...credentialIn(data, context), ...certificates];
  return format === 'none' && certificates.length === 0
    ? entries
    : entries.map((entry) => ({ ...entry, inSignedMessage: true }));
}
