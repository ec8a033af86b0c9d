import {
  der,
  type Digests,
  dssSignature,
  type Key,
  KeyslotError,
  type SignOptions,
  Slots,
} from '@keyslot/core';
import { CKM, CKU, PSS_DIGESTS } from './constants.js';
import { ensureOk, typed, type Typed, ulongAt, ulongs } from './cryptoki.js';
import { logIn } from './login.js';
import type { Session } from './session.js';

type Options = SignOptions & { padding?: string; saltLength?: number; mgf1Digest?: string };

/** What a token is asked to do. We hash, since every token has the raw mechanisms. */
export interface Job {
  readonly mechanism: Typed;
  readonly input: Uint8Array;
  readonly finish?: (signature: Uint8Array) => Uint8Array;
}

const HASHING = ['RSA', 'RSA-PSS', 'EC'];
const MOST_SIGNATURE_BYTES = 4096;

function pssJob(hash: Uint8Array, options: Options, digests: Digests): Job {
  const { digest = '', mgf1Digest = digest, saltLength = hash.length } = options;
  const [main, mask] = [PSS_DIGESTS[digest], PSS_DIGESTS[digests.byName(mgf1Digest).name]];
  if (!main || !mask)
    throw new KeyslotError('UNSUPPORTED_OPERATION', 'PKCS#11 has no PSS with that digest. Use sha256.');
  if (!Number.isSafeInteger(saltLength) || saltLength < 0)
    throw new KeyslotError('INVALID_ARGUMENT', 'saltLength must be a whole number of bytes.');
  return { mechanism: typed(CKM.RSA_PKCS_PSS, ulongs(main.mechanism, mask.mgf, saltLength)), input: hash };
}

/** Whether core hashes for us, as it can for a stream of any length. */
export function takesDigest({ algorithm, method }: Key): boolean {
  return HASHING.includes(algorithm) && method.get(Slots.planExternal) !== undefined;
}

export function jobFor(key: Key, data: Uint8Array, options: Options, digests: Digests): Job {
  const { algorithm } = key;
  if (options.context?.length)
    throw new KeyslotError('UNSUPPORTED_OPERATION', 'This store does not sign with a context.');
  if (algorithm === 'ED25519' || algorithm === 'ED448') return { mechanism: typed(CKM.EDDSA), input: data };
  if (!HASHING.includes(algorithm))
    throw new KeyslotError('UNSUPPORTED_OPERATION', `This store does not sign with ${algorithm} keys.`);
  const digest = digests.byName(options.digest ?? '');
  const hash = takesDigest(key) ? data : digest.hash(data);
  if (algorithm === 'EC')
    return {
      mechanism: typed(CKM.ECDSA),
      input: hash,
      finish: (fixed) => dssSignature.fromFixed(fixed, options),
    };
  const { padding, saltLength, mgf1Digest } = options;
  if (algorithm === 'RSA-PSS' || padding === 'pss' || (saltLength ?? mgf1Digest) !== undefined)
    return pssJob(hash, options, digests);
  const digestInfo = der.sequence(der.sequence(der.oid(digest.oid), der.NULL), der.octetString(hash));
  return { mechanism: typed(CKM.RSA_PKCS), input: der.encode(digestInfo) };
}

/** `pin` is for a key that wants it with each signature. The caller has the session's turn. */
export async function signOnToken(
  session: Session,
  object: bigint,
  job: Job,
  pin: Uint8Array | null | undefined,
): Promise<Uint8Array> {
  const { mechanism, input, finish = (signature: Uint8Array) => signature } = job;
  ensureOk(await session.call('C_SignInit', mechanism, object), 'sign in that way');
  if (pin !== undefined)
    await logIn(session, pin, { user: CKU.CONTEXT_SPECIFIC }).catch(async (error: unknown) => {
      // Before PKCS#11 3.0, only closing its session is sure to end an operation.
      await session.renew();
      throw error;
    });
  const [signature, length] = [new Uint8Array(MOST_SIGNATURE_BYTES), ulongs(MOST_SIGNATURE_BYTES)];
  // Empty data still needs an address.
  const data = input.length > 0 ? input : new Uint8Array(1);
  ensureOk(await session.call('C_Sign', data, input.length, signature, length), 'sign');
  return finish(signature.slice(0, Number(ulongAt(length))));
}
