import { encodeBase64Url } from '../bytes/base64.js';
import { snapshot } from '../bytes/snapshot.js';
import { KeyslotError, quote } from '../errors.js';
import type { Jwk } from '../envelope/jwk.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { checkChoice } from '../settings/validate.js';
import { type KeyState, requirePart, typeOf } from './state.js';

type JwkLabels = Pick<Jwk, 'alg' | 'use' | 'kid'>;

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

/** Whether the labels make it a key for signatures, or `undefined` if its algorithm knows no such labels. */
function signsUnder({ method, data }: KeyState, { alg, use }: Jwk): boolean | undefined {
  return method.get(Slots.webCryptoAlgorithm)?.(data, { alg, use })?.usages.private.includes('sign');
}

/** A verifier would refuse a key whose `alg`, `use` and `key_ops` do not fit it or each other (RFC 7517 section 4.3). */
function withLabels(state: KeyState, stated: Jwk, { alg, use, kid }: JwkLabels): Jwk {
  const given = Object.entries<unknown>({ alg, use: checkChoice(use, ['sig', 'enc'], 'use'), kid }).filter(
    ([, value]) => value !== undefined,
  );
  const jwk: Jwk = { ...stated, ...Object.fromEntries(given) };
  if (given.some(([, value]) => typeof value !== 'string' || value === ''))
    throw new KeyslotError('INVALID_ARGUMENT', 'alg and kid must be text that is not empty.');
  const { method } = state;
  if (!method.get(Slots.webCryptoAlgorithm) || (alg ?? use) === undefined) return jwk;
  const signs = signsUnder(state, jwk);
  // The public half of a key that only derives has an empty list.
  const operations = jwk.key_ops?.length === 0 ? ['deriveKey'] : (jwk.key_ops ?? []);
  const uses = [jwk.use, ...operations].flatMap((each) =>
    each === undefined ? [] : /^(sig|verify)/.test(each),
  );
  if (signs !== undefined && uses.every((each) => each === signs)) return jwk;
  const labels = [jwk.alg, jwk.use, ...operations].filter(Boolean).map(quote).join(' with ');
  throw new KeyslotError('INVALID_ARGUMENT', `This ${nameOf(method)} key is not for ${labels}.`);
}

export function toJwk(
  state: KeyState,
  type: 'private' | 'public',
  lose: (what: string) => void,
  labels: JwkLabels,
): Jwk {
  const metadata = snapshot(state.attributes?.jwk ?? {});
  const members = keyMembers(state, type, lose);
  const jwk = { ...members, ...(type === typeOf(state) ? metadata : publicMetadata(metadata)), ...members };
  const labelled = withLabels(state, jwk, labels);
  // One option labels a whole set, and must not turn an encryption key among them into a signing key unseen.
  if (jwk.use !== undefined && jwk.use !== labelled.use) lose(`its use ${quote(jwk.use)}`);
  else if (
    jwk.alg !== undefined &&
    jwk.alg !== labelled.alg &&
    signsUnder(state, jwk) !== signsUnder(state, labelled)
  )
    lose(`its alg ${quote(jwk.alg)}`);
  return labelled;
}

/** RFC 7638 section 3. */
export function thumbprint(state: KeyState, { digests }: Services): string {
  const members = keyMembers(state, 'public', () => undefined);
  const canonical = JSON.stringify(members, Object.keys(members).sort());
  return encodeBase64Url(digests.byName('sha256').hash(new TextEncoder().encode(canonical)));
}
