import { randomBytes } from 'node:crypto';
import {
  bytes,
  type Entry,
  type ExternalKeyOptions,
  type Key,
  KeyslotError,
  quote,
  type StoreContext,
} from '@keyslot/core';
import { CKA, CKO } from './constants.js';
import { typed, ulongs } from './cryptoki.js';
import { publicKeyOf } from './public-key.js';
import type { Session } from './session.js';
import { jobFor, takesDigest } from './sign.js';
import { type Signer, signerFor } from './signer.js';
import { objectType, type Uri, uriOf } from './uri.js';

const CHALLENGE_BYTES = 32;

type ObjectType = keyof typeof CKO;

export interface TokenObject {
  readonly type: ObjectType;
  readonly handle: bigint;
  readonly label: string;
  readonly id: Uint8Array;
}

/** An open token, as one caller may see it. */
export interface Visit {
  readonly session: Session;
  readonly context: StoreContext;
  /** Whether this caller may see private objects. The login of another caller in the process shows them too. */
  readonly isUser: boolean;
  readonly pin?: Uint8Array | null;
}

async function search(
  { session, isUser }: Visit,
  type: ObjectType,
  label?: Uint8Array,
  id?: Uint8Array,
): Promise<TokenObject[]> {
  const template = [typed(CKA.CLASS, ulongs(CKO[type]))];
  if (label) template.push(typed(CKA.LABEL, label));
  if (id) template.push(typed(CKA.ID, id));
  const objects: TokenObject[] = [];
  for (const handle of await session.find(template)) {
    if (!isUser && (type === 'private' || (await session.isSet(handle, 'PRIVATE')))) continue;
    const label = new TextDecoder().decode(await session.get(handle, 'LABEL'));
    objects.push({ type, handle, label, id: (await session.get(handle, 'ID')) ?? new Uint8Array() });
  }
  // A token's own order can change from one run to the next.
  const name = (object: TokenObject) => `${object.label}\0${bytes.toHex(object.id)}`;
  return objects.sort((a, b) => (name(a) < name(b) ? -1 : 1));
}

export async function findObjects(visit: Visit, uri: Uri): Promise<TokenObject[]> {
  const wanted = objectType(uri);
  const found: TokenObject[] = [];
  for (const type of wanted ? [wanted] : (['private', 'public', 'cert'] as const))
    found.push(...(await search(visit, type, uri.get('object'), uri.get('id'))));
  return found;
}

async function publicEntry(
  { session, context }: Visit,
  { type, handle, label }: TokenObject,
): Promise<Entry> {
  const value = await (type === 'cert' ? session.get(handle, 'VALUE') : publicKeyOf(session, handle));
  const [entry] = value ? context.read(value) : [];
  if (entry) return entry;
  throw new KeyslotError('MALFORMED', `The token shows no value that can be read for ${quote(label)}.`);
}

/** Most private keys do not show their public half. It is in a public key or a certificate with the same ID. */
async function claimedHalves(visit: Visit, object: TokenObject): Promise<Key[]> {
  const own = await publicKeyOf(visit.session, object.handle);
  const entries: Pick<Entry, 'key' | 'error'>[] = own ? visit.context.read(own) : [];
  for (const type of entries.length > 0 ? [] : (['public', 'cert'] as const))
    for (const twin of await search(visit, type, undefined, object.id))
      if (object.id.length > 0 || twin.label === object.label) entries.push(await entryFor(visit, twin));
  const keys: Key[] = [];
  for (const { key } of entries) if (key && !keys.some((each) => each.equals(key))) keys.push(key);
  if (keys.length > 0) return keys;
  const name = `The private key ${quote(object.label)}`;
  if (entries[0])
    throw entries[0].error ?? new KeyslotError('MALFORMED', `${name} has a public half that is no key.`);
  throw new KeyslotError(
    'NOT_FOUND',
    `${name} has no public key or certificate with its ID. Put one on the token.`,
  );
}

function keyOn({ context }: Visit, publicKey: Key, signer: Signer, settings?: ExternalKeyOptions): Key {
  return context.externalKey(
    publicKey,
    ({ data, options }) => signer.sign(jobFor(publicKey, data, options, context.services.digests)),
    { ...settings, input: takesDigest(publicKey) ? 'digest' : 'data' },
  );
}

/** A re-key can leave the old half beside the new. The right one is that under which a signature verifies. */
async function publicHalf(visit: Visit, object: TokenObject, signer: Signer): Promise<Key> {
  const claims = await claimedHalves(visit, object);
  let cause: unknown;
  for (const claim of claims) {
    try {
      if (claims.length > 1) await keyOn(visit, claim, signer).sign(randomBytes(CHALLENGE_BYTES));
      return claim;
    } catch (error) {
      if (error instanceof KeyslotError && ['BAD_PASSPHRASE', 'LOCKED'].includes(error.code)) throw error;
      cause = error;
    }
  }
  throw new KeyslotError(
    'AMBIGUOUS',
    `The private key ${quote(object.label)} shares its ID with several public keys, and made no signature that fits one. Give each pair an ID of its own.`,
    { cause },
  );
}

async function privateEntry(visit: Visit, object: TokenObject): Promise<Entry> {
  const signer = await signerFor(visit.session, object, visit.pin);
  try {
    const settings = { comment: object.label || undefined, onFree: signer.free };
    const key = keyOn(visit, await publicHalf(visit, object, signer), signer, settings);
    return { kind: 'private', format: 'PKCS#11', key };
  } catch (error) {
    signer.free();
    throw error;
  }
}

/** One object's fault does not hide the others. */
export async function entryFor(visit: Visit, object: TokenObject): Promise<Entry> {
  const { type } = object;
  const value = uriOf(visit.session.token.place.token, object, type);
  const facts = () => [{ name: 'uri', label: 'URI', value }];
  try {
    return { ...(await (type === 'private' ? privateEntry : publicEntry)(visit, object)), facts };
  } catch (error) {
    if (!(error instanceof KeyslotError)) throw error;
    return { kind: type === 'cert' ? 'certificate' : type, format: 'PKCS#11', error, facts };
  }
}
