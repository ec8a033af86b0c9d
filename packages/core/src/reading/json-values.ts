import { KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { enforceLimit } from '../settings/limits.js';
import { isRecord } from '../settings/validate.js';
import { jwksAtTop } from '../text/json.js';
import { bytesIn } from './jwk-dialects.js';
import type { Layer } from './layer.js';

// No key, and no marker of one, is shorter.
const SHORTEST = 16;
// A JWK's numbers and standard members, and whatever names it.
const OWN_MEMBER =
  /^(?:[nedpqxyk]|d[pq]|qi|kty|crv|oth|kid|use|alg|pub|priv|key_ops|x5.*)$|(?:name|comment|alias|label|description)$/i;

/** Servers add members of their own to a JWK, which mostly repeat its key. Any other key there is an entry too. */
function readWithExtras(jwk: Record<string, unknown>, layer: Layer, depth: number): Entry[] {
  const entries = layer.context
    .read({ kind: 'json', value: jwk })
    .map((entry) => (entry.format ? entry : { ...entry, format: 'JWK' }));
  const extras = Object.entries(jwk).flatMap(([name, member]) =>
    OWN_MEMBER.test(name) ? [] : readJsonValue(member, layer.quietly(), depth + 1),
  );
  const key = entries[0]?.key;
  const isRepeat = (extra: Entry) =>
    key && !extra.der && extra.key?.equals(key) && (extra.kind !== 'private' || key.type === 'private');
  return [...entries, ...extras.flatMap((extra) => (isRepeat(extra) ? [] : { ...extra, embedded: true }))];
}

/** The JWKs of a document, and whatever its other members hold. */
export function readJsonValue(value: unknown, layer: Layer, depth = 0): Entry[] {
  const { context } = layer;
  const { limits } = context.services;
  enforceLimit(limits, 'maxDepth', depth, 'The nesting of the JSON');
  // A schema may describe a "kty".
  const jwks = depth > 0 && isRecord(value) && typeof value.kty === 'object' ? undefined : jwksAtTop(value);
  if (jwks?.length === 0 && depth === 0)
    return [{ kind: 'unknown', error: new KeyslotError('NOT_FOUND', 'The JWK Set is empty.') }];
  enforceLimit(limits, 'maxEntries', jwks?.length ?? 0, 'The number of entries');
  const content = typeof value === 'string' ? value : jwks ? undefined : bytesIn(value);
  const own =
    content === undefined
      ? (jwks ?? []).flatMap((jwk) => readWithExtras(jwk, layer, depth))
      : content.length < SHORTEST
        ? []
        : layer.inner((inner) =>
            typeof content === 'string' ? inner.text(content) : inner.value(content.slice()),
          );
  if (own.length > 0 && depth > 0) layer.repair('wrapping', 'it is inside a JSON document');
  const isLeaf = content !== undefined || (jwks && (!isRecord(value) || jwks[0] === value));
  const members = isLeaf || typeof value !== 'object' || value === null ? [] : Object.entries(value);
  const others = members.flatMap(([name, member]) =>
    jwks && name === 'keys' ? [] : readJsonValue(member, layer, depth + 1),
  );
  // RFC 7517 section 5: a set's other members are no part of it.
  const entries = own.concat(jwks?.length ? others.map((entry) => ({ ...entry, embedded: true })) : others);
  enforceLimit(limits, 'maxEntries', entries.length, 'The number of entries');
  return entries;
}
