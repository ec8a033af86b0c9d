import { badSignature, hasCode, KeyslotError } from '../errors.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import type { SignOptions, Stream } from '../methods/signing.js';
import { Slots } from '../methods/slots.js';
import { pause } from '../platform/pause.js';
import { type Digest, normalizeDigestName } from '../services/digests.js';
import type { Services } from '../services/services.js';
import { enforceStrength } from '../settings/policy.js';
import { checkChoice } from '../settings/validate.js';
import { copyOfBytes } from '../bytes/snapshot.js';
import { bytesOf } from './data.js';
import { platformKeyOf } from './platform-key.js';
import { type KeyState, requirePart } from './state.js';

const DSA_ENCODINGS = ['der', 'ieee-p1363'] as const;
const deniedDigests = new WeakMap<Services['policy'], string[]>();

export function forged(): KeyslotError {
  return badSignature('the data or the signature was changed, or another key made it');
}

/** Throws `POLICY` if the policy denies a digest. */
export function enforceDigest(name: string, { policy }: Pick<Services, 'policy'>): void {
  let denied = deniedDigests.get(policy);
  if (!denied) deniedDigests.set(policy, (denied = policy.denyDigests.map(normalizeDigestName)));
  if (!denied.includes(normalizeDigestName(name))) return;
  throw new KeyslotError(
    'POLICY',
    `The policy denies the digest ${name}. To allow it, leave it out of policy.denyDigests.`,
  );
}

/** Throws `POLICY` unless a digest may be signed, by its name and by its strength. */
export function enforceHash({ name, securityBits }: Digest, policy: Services['policy']): void {
  enforceDigest(name, { policy });
  enforceStrength(policy, securityBits, `The digest ${name}`);
}

/** Fills in the digest, and holds it against the key and the policy. */
function withDigest({ method, data }: KeyState, options: SignOptions, services: Services): SignOptions {
  checkChoice(options.dsaEncoding, DSA_ENCODINGS, 'dsaEncoding');
  const preferred = method.get(Slots.pkeyCtrl)?.defaultDigest?.(data, undefined, services);
  const name = options.digest ?? preferred?.digest;
  if (name === undefined) return options;
  if (typeof name !== 'string')
    throw new KeyslotError('INVALID_ARGUMENT', 'The digest must be a name, such as "sha256".');
  if (preferred?.mandatory && preferred.digest === undefined) {
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `${nameOf(method)} does its own hashing. Leave the digest out.`,
    );
  }
  enforceDigest(name, services);
  const digest = services.digests.byName(name);
  enforceStrength(services.policy, digest.securityBits, `The digest ${digest.name}`);
  return { ...options, digest: digest.name };
}

/** Adds the options that an external key states, and refuses other values for them. */
export function withStated({ signer }: KeyState, given: SignOptions): SignOptions {
  if (!signer) return given;
  const options: Record<string, unknown> = { ...given };
  // A digest has several spellings.
  const spelling = (name: string, value: unknown) =>
    /digest$/i.test(name) ? normalizeDigestName(String(value)) : String(value);
  for (const [name, value] of Object.entries<unknown>({ ...signer.sign.stated })) {
    options[name] ??= value;
    if (value !== undefined && spelling(name, options[name]) !== spelling(name, value))
      throw new KeyslotError(
        'UNSUPPORTED_OPERATION',
        `This key signs only with the ${name} ${spelling(name, value)}. Leave the option out, and that is used.`,
      );
  }
  return options;
}

/** The options to sign with, once the key is known to be able to. */
export function signingOptions(state: KeyState, given: SignOptions, services: Services): SignOptions {
  const options = withStated(state, given);
  const signsElsewhere = state.signer ?? state.method.get(Slots.canSign)?.(state.data);
  requirePart(state, signsElsewhere ? 'public' : 'private', 'sign');
  const chosen = withDigest(state, options, services);
  if (chosen.digest === 'sha1' && options.digest === undefined) {
    throw new KeyslotError(
      'POLICY',
      'This key signs with SHA-1, which is broken. To use it all the same, ask for the digest sha1.',
    );
  }
  return chosen;
}

/** The pause keeps our copy of long data from adding to the platform's. */
export async function gathered(data: Stream): Promise<Uint8Array> {
  const bytes = await data.whole();
  await pause();
  return bytes;
}

/** `data` must be out of the caller's reach. */
export async function verifyBytes(
  state: KeyState,
  data: Uint8Array | Stream,
  signature: unknown,
  options: SignOptions,
  services: Services,
): Promise<void> {
  requirePart(state, 'public', 'verify');
  const verify = requireSlot(state.method, Slots.verify, 'verify signatures');
  const request = {
    signature: bytesOf(signature, 'signature'),
    options: withDigest(state, options, services),
    platformKey: platformKeyOf(state, 'public'),
  };
  // Only `true` passes, whatever a pack in plain JavaScript returns.
  const verdict: unknown = await (ArrayBuffer.isView(data)
    ? verify(state.data, { ...request, data }, services)
    : (state.method.get(Slots.verifyStream)?.(state.data, { ...request, data }, services) ??
      verify(state.data, { ...request, data: await gathered(data) }, services)));
  if (verdict !== true) throw forged();
}

/** A signer may hold another key than the public one that we were given. Gives the first reading of its answer that fits. */
export async function fittingAnswer(
  state: KeyState,
  data: Uint8Array | Stream,
  readings: readonly Uint8Array[],
  options: SignOptions,
  services: Services,
): Promise<Uint8Array> {
  for (const signature of readings) {
    try {
      await verifyBytes(state, data, signature, options, services);
      return signature;
    } catch (error) {
      if (!hasCode(error, 'BAD_SIGNATURE')) throw error;
    }
  }
  throw badSignature(
    "the signer's answer does not fit the public key. It may hold another key, or have ignored the options",
  );
}

export function answerBytes(answer: unknown): Uint8Array {
  const signature = copyOfBytes(answer);
  if (signature) return signature;
  throw new TypeError('The signer did not give bytes.');
}

export async function signBytes(
  state: KeyState,
  data: Uint8Array | Stream,
  given: SignOptions,
  services: Services,
): Promise<Uint8Array> {
  if (state.signer) {
    const options = signingOptions(state, given, services);
    return await state.signer.sign(state, data, options, services);
  }
  const sign = requireSlot(state.method, Slots.sign, 'sign');
  const options = signingOptions(state, given, services);
  const platformKey = platformKeyOf(state, 'private');
  const signStream = state.type === 'private' && state.method.get(Slots.signStream);
  if (signStream && !ArrayBuffer.isView(data))
    return answerBytes(await signStream(state.data, { data, options, platformKey }, services));
  const bytes = ArrayBuffer.isView(data) ? data : await gathered(data);
  const signature = answerBytes(await sign(state.data, { data: bytes, options, platformKey }, services));
  // Only an engine signs with a public key.
  return state.type === 'public' && state.method.get(Slots.verify)
    ? await fittingAnswer(state, bytes, [signature], options, services)
    : signature;
}
