// A JSDoc comment, so that it reaches the declarations: a project without Node's types must still compile.
// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore */
import type { KeyObject } from 'node:crypto';
import { KeyslotError, quote } from '../errors.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import { toKeyObject as importIntoNode } from '../platform/node.js';
import { type RuntimeCryptoKey, toCryptoKey as importIntoWebCrypto } from '../platform/web-crypto.js';
import { checkOptions } from '../settings/validate.js';
import { platformKeyOf } from './platform-key.js';
import { type KeyState, requirePart, typeOf } from './state.js';

/** Node's `KeyObject`. */
export type NodeKeyObject = KeyObject;

/** Options of `toCryptoKey`. */
export interface CryptoKeyOptions {
  /** A JOSE algorithm, such as `PS256`, which chooses the other two. By default that of the JWK that the key came from. */
  alg?: string;
  /** WebCrypto's name, such as `RSA-PSS` or `ECDH`, alone or with its hash. */
  algorithm?: string | { name: string; hash?: string | { name: string }; namedCurve?: string };
  /** By default all that the algorithm allows this half of the key. */
  usages?: readonly string[];
  /** By default only a public key is. */
  extractable?: boolean;
}

function halfOf(state: KeyState, what: string): 'private' | 'public' {
  const half = typeOf(state) === 'private' ? 'private' : 'public';
  requirePart(state, half, `make a ${what}`);
  return half;
}

export function toKeyObject(state: KeyState): NodeKeyObject {
  const made = importIntoNode(platformKeyOf(state, halfOf(state, 'KeyObject')));
  if (made) return made;
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `This runtime has no KeyObject for this ${nameOf(state.method)} key.`,
  );
}

export async function toCryptoKey(state: KeyState, options: CryptoKeyOptions): Promise<RuntimeCryptoKey> {
  checkOptions(
    options,
    ['alg', 'algorithm', 'usages', 'extractable'],
    'the options of toCryptoKey',
    'INVALID_ARGUMENT',
  );
  const type = halfOf(state, 'CryptoKey');
  const { algorithm, extractable = type === 'public' } = options;
  if (algorithm !== undefined && options.alg !== undefined)
    throw new KeyslotError('INVALID_ARGUMENT', 'Give either alg or algorithm.');
  const { name, hash } = typeof algorithm === 'string' ? { name: algorithm } : (algorithm ?? {});
  const stated = algorithm === undefined ? state.attributes?.jwk : undefined;
  const wanted = {
    name,
    hash: typeof hash === 'object' ? hash.name : hash,
    alg: options.alg ?? stated?.alg,
    use: stated?.use,
  };
  const chosen = requireSlot(
    state.method,
    Slots.webCryptoAlgorithm,
    'become a CryptoKey',
  )(state.data, wanted);
  const made =
    chosen &&
    (await importIntoWebCrypto(
      platformKeyOf(state, type),
      chosen,
      extractable,
      options.usages ?? chosen.usages[type],
    ));
  if (made) return made;
  const purpose = wanted.alg ?? name;
  const message = `This runtime's WebCrypto cannot hold this ${nameOf(state.method)} key${purpose === undefined ? '' : ` for ${quote(purpose)}`}.`;
  throw new KeyslotError('UNSUPPORTED_OPERATION', message);
}
