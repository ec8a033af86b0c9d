import { encodeBase64Url } from '../bytes/base64.js';
import { snapshot } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import type { Jwk } from '../envelope/jwk.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { type KeyState, requirePart, typeOf } from './state.js';

// RFC 7517 section 4.3: what the public half may do, given what the private key may.
const PUBLIC_OPERATIONS: Readonly<Record<string, string>> = {
  sign: 'verify',
  verify: 'verify',
  decrypt: 'encrypt',
  encrypt: 'encrypt',
  unwrapKey: 'wrapKey',
  wrapKey: 'wrapKey',
};

function keyMembers(state: KeyState, type: 'private' | 'public', lose: (what: string) => void): Jwk {
  const { method, data } = state;
  requirePart(state, type, 'write a JWK');
  const jwk = requireSlot(method, Slots.jwkEncode, 'be written as a JWK. Use PEM')(data, { type, lose });
  if (jwk) return jwk;
  const variety = Object.values(method.get(Slots.pkeyDetails)?.(data) ?? {}).join(', ');
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `JWK has no name for this kind of ${nameOf(method)} key (${variety}). Use PEM.`,
  );
}

/** The members that describe a JWK's public half. */
export function publicMetadata({ key_ops: operations, ...others }: Jwk): Jwk {
  return operations
    ? {
        ...others,
        key_ops: [
          ...new Set(
            operations.flatMap(
              (operation) =>
                (Object.hasOwn(PUBLIC_OPERATIONS, operation) && PUBLIC_OPERATIONS[operation]) || [],
            ),
          ),
        ],
      }
    : others;
}

export function toJwk(state: KeyState, type: 'private' | 'public', lose: (what: string) => void): Jwk {
  const metadata = snapshot(state.attributes?.jwk ?? {});
  const members = keyMembers(state, type, lose);
  return { ...members, ...(type === typeOf(state) ? metadata : publicMetadata(metadata)), ...members };
}

/** RFC 7638 section 3. */
export function thumbprint(state: KeyState, { digests }: Services): string {
  const members = keyMembers(state, 'public', () => undefined);
  const canonical = JSON.stringify(members, Object.keys(members).sort());
  return encodeBase64Url(digests.byName('sha256').hash(new TextEncoder().encode(canonical)));
}
