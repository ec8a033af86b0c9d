import type * as NodeCrypto from 'node:crypto';
import type { Platform, PlatformKey, PlatformScheme } from './platform.js';

type Crypto = typeof NodeCrypto;

/** What these share with the rest of the adapter. */
export interface Adapter {
  readonly crypto: () => Crypto;
  readonly keyObject: (scheme: PlatformScheme, key: PlatformKey) => NodeCrypto.KeyObject | undefined;
  /** The key with the scheme's options. */
  readonly signingKey: (crypto: Crypto, scheme: PlatformScheme, key: object) => NodeCrypto.KeyObject;
  /** Gives `undefined` for what the runtime lacks, and throws for what it refuses. */
  readonly attempt: <T>(operation: () => T) => T | undefined;
}

async function feed(target: { update(chunk: Uint8Array): unknown }, data: AsyncIterable<Uint8Array>) {
  for await (const chunk of data) target.update(chunk);
}

/** Each declines before it has read anything, so that the pack can still hash the stream. */
export function streaming(
  { crypto, keyObject, signingKey, attempt }: Adapter,
  isNode: boolean,
): Partial<Platform> {
  const keyFor = (scheme: PlatformScheme, key: PlatformKey) => {
    const found = keyObject(scheme, key);
    return found && signingKey(crypto(), scheme, found);
  };
  return {
    createHash: (name, outputLength) =>
      crypto().getHashes().includes(name)
        ? attempt(() => crypto().createHash(name, name.startsWith('shake') ? { outputLength } : undefined))
        : undefined,
    // Imitations of Node fail only at the end for what they lack.
    ...(isNode && {
      async signStream(scheme, platformKey, data) {
        const key = keyFor(scheme, platformKey);
        const signer = key && attempt(() => crypto().createSign(scheme.digest ?? ''));
        if (!signer) return undefined;
        await feed(signer, data);
        const signature = attempt(() => signer.sign(key));
        return signature && new Uint8Array(signature);
      },
      async verifyStream(scheme, platformKey, data, signature) {
        const key = keyFor(scheme, platformKey);
        const verifier = key && attempt(() => crypto().createVerify(scheme.digest ?? ''));
        if (!verifier) return undefined;
        await feed(verifier, data);
        return attempt(() => verifier.verify(key, signature));
      },
    }),
  };
}
