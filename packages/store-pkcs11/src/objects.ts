import { bytes, type Entry, type Key, KeyslotError, quote, type StoreContext } from '@keyslot/core';
import { CKA, CKO } from './constants.js';
import { typed, ulongs } from './cryptoki.js';
import { publicKeyOf } from './public-key.js';
import type { Session } from './session.js';
import { jobFor, signOnToken } from './sign.js';
import { objectType, type Uri, uriOf } from './uri.js';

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
async function publicHalf(visit: Visit, object: TokenObject): Promise<Key> {
  const own = await publicKeyOf(visit.session, object.handle);
  const entries = own ? visit.context.read(own) : [];
  for (const type of ['public', 'cert'] as const) {
    if (entries.length > 0) break;
    const sameId = await search(visit, type, undefined, object.id);
    const sameLabel = sameId.filter(({ label }) => label === object.label);
    for (const twin of sameLabel.length > 0 || object.id.length === 0 ? sameLabel : sameId)
      entries.push(await publicEntry(visit, twin));
  }
  const [first, ...others] = entries;
  const name = `The private key ${quote(object.label)}`;
  if (!first)
    throw new KeyslotError(
      'NOT_FOUND',
      `${name} has no public key or certificate with its ID. Put one on the token.`,
    );
  const { key, error } = first;
  if (!key) throw error ?? new KeyslotError('MALFORMED', `${name} has a public half that is no key.`);
  if (others.every((other) => other.key?.equals(key))) return key;
  throw new KeyslotError(
    'AMBIGUOUS',
    `${name} shares its ID with several public keys. Give each pair an ID of its own.`,
  );
}

async function privateEntry(visit: Visit, object: TokenObject): Promise<Entry> {
  const { session, context } = visit;
  const publicKey = await publicHalf(visit, object);
  const pin = (await session.isSet(object.handle, 'ALWAYS_AUTHENTICATE'))
    ? (visit.pin?.slice() ?? null)
    : undefined;
  const key = context.externalKey(
    publicKey,
    ({ data, options }) =>
      signOnToken(session, object.handle, jobFor(publicKey, data, options, context.services.digests), pin),
    {
      comment: object.label || undefined,
      onFree() {
        pin?.fill(0);
        void session.release();
      },
    },
  );
  session.hold();
  return { kind: 'private', format: 'PKCS#11', key };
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
