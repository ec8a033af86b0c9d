import { snapshot } from '../bytes/snapshot.js';
import { ensureValid, hasCode, KeyslotError, quote } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { missingPack } from '../methods/hints.js';
import type { Jwk } from '../envelope/jwk.js';
import { Slots } from '../methods/slots.js';
import type { JsonBlock } from '../text/block.js';
import type { DecodeContext } from './context.js';
import { standardJwk } from './jwk-dialects.js';
import { withCertificates, x5cBytes } from './x5c.js';

// RFC 7517 section 4. Only these are kept, because an unknown member could be a secret.
const TEXT_MEMBERS = ['kid', 'use', 'alg', 'x5u', 'x5t', 'x5t#S256'];
const LIST_MEMBERS = ['key_ops', 'x5c'];

function metadataOf(jwk: JsonBlock['value']): Jwk {
  const metadata: Record<string, unknown> = {};
  for (const name of [...TEXT_MEMBERS, ...LIST_MEMBERS]) {
    const value = jwk[name];
    if (
      TEXT_MEMBERS.includes(name)
        ? typeof value === 'string'
        : Array.isArray(value) && value.every((item) => typeof item === 'string')
    ) {
      metadata[name] = snapshot(value);
    }
  }
  return metadata;
}

function unknownJwk({ kty, crv, alg }: JsonBlock['value'], { registry }: DecodeContext): KeyslotError {
  if (typeof kty !== 'string')
    return new KeyslotError('MALFORMED', 'The JWK has no "kty". Copy it again from its source.');
  if (kty === 'oct') {
    return new KeyslotError(
      'UNSUPPORTED_FORMAT',
      'This JWK is a symmetric key (kty "oct"), a shared secret. Keyslot handles only public and private keys.',
    );
  }
  const variety =
    crv === undefined ? (alg === undefined ? '' : ` and alg ${quote(alg)}`) : ` and crv ${quote(crv)}`;
  return (
    missingPack(registry, 'names', kty) ??
    new KeyslotError(
      'UNSUPPORTED_ALGORITHM',
      `No loaded pack knows JWKs with kty ${quote(kty)}${variety}. Add a pack that does.`,
    )
  );
}

function readStandard({ value, line }: JsonBlock, context: DecodeContext): Entry {
  for (const method of context.registry.activeMethods()) {
    const decoded = method.get(Slots.jwkDecode)?.(value, context.services);
    if (!decoded) continue;
    const key = context.makeKey({
      method,
      type: decoded.type,
      data: decoded.key,
      attributes: { jwk: metadataOf(value) },
    });
    return { kind: decoded.type, format: 'JWK', line, key };
  }
  throw unknownJwk(value, context);
}

/** RFC 7517 section 4.7: the first certificate holds the key. */
function readFromCertificate({ value, line }: JsonBlock, context: DecodeContext): Entry | undefined {
  const [first] = [value.x5c].flat();
  const bytes = x5cBytes(first);
  // A long member beside it may be part of a key, which must not be passed over.
  const isAlone = Object.entries(value).every(
    ([name, member]) =>
      name.length > 3 ||
      TEXT_MEMBERS.includes(name) ||
      /^(kty|crv|x5c|e)$/.test(name) ||
      typeof member === 'boolean',
  );
  const [entry] = bytes && isAlone ? context.read({ kind: 'binary', bytes }, { jwk: metadataOf(value) }) : [];
  if (entry?.kind !== 'certificate') return undefined;
  if (!entry.key) throw entry.error ?? unknownJwk(value, context);
  const own = entry.key.withoutMarks().export({ format: 'jwk' });
  ensureValid(
    (['kty', 'crv', 'e'] as const).every((name) => (value[name] ?? own[name]) === own[name]),
    'the JWK describes another key than its certificate holds',
  );
  return { kind: 'public', format: 'JWK', line, key: entry.key };
}

function readKey(block: JsonBlock, context: DecodeContext): Entry {
  try {
    return readStandard(block, context);
  } catch (error) {
    if (!hasCode(error, 'MALFORMED') && !hasCode(error, 'UNSUPPORTED_ALGORITHM')) throw error;
    const value = standardJwk(block.value);
    const entry = value ? readKey({ ...block, value }, context) : readFromCertificate(block, context);
    if (!entry) throw error;
    context.repair(
      'fields',
      value ? "the JWK is in a vendor's own form" : 'the JWK has its key only in "x5c"',
      block.line,
    );
    return entry;
  }
}

export function readJwk(block: JsonBlock, context: DecodeContext): Entry {
  return withCertificates(readKey(block, context), block.value.x5c, context);
}
