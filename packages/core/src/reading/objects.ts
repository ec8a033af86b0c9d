import { classOf } from '../bytes/snapshot.js';
import { KeyslotError } from '../errors.js';
import { fromCryptoKey, type RuntimeCryptoKey } from '../platform/web-crypto.js';

/** Node's `KeyObject` or `X509Certificate`, or a certificate, request or CRL of @keyslot/x509. */
export type KeyHolder =
  | { readonly type: string; readonly asymmetricKeyType?: string; export(options?: never): unknown }
  | { readonly raw: Uint8Array; readonly fingerprint256: string }
  | { readonly kind: string; export(options: { format: 'der' }): Uint8Array };

function refuseSecret({ type }: { type?: unknown }): void {
  if (type !== 'secret') return;
  throw new KeyslotError(
    'UNSUPPORTED_FORMAT',
    'This is a symmetric key, a shared secret. Keyslot handles only public and private keys.',
  );
}

/** The DER inside such an object. They are known by their members, since they may come from another realm. */
export function derOfObject(input: unknown): Uint8Array | undefined {
  if (typeof input !== 'object' || input === null || ArrayBuffer.isView(input)) return undefined;
  const holder = input as { type?: unknown; raw?: Uint8Array; export?: (options: object) => Uint8Array };
  if ('fingerprint256' in holder && ArrayBuffer.isView(holder.raw)) return new Uint8Array(holder.raw);
  if (typeof holder.export !== 'function') return undefined;
  refuseSecret(holder);
  if ('kind' in holder)
    return new Uint8Array(holder.export({ format: 'marks' in holder ? 'trusted-der' : 'der' }));
  if (!('asymmetricKeyType' in holder)) return undefined;
  const exported = holder.export({ format: 'der', type: holder.type === 'private' ? 'pkcs8' : 'spki' });
  const der = new Uint8Array(exported);
  exported.fill(0);
  return der;
}

export async function derOfCryptoKey(key: RuntimeCryptoKey): Promise<Uint8Array> {
  if (classOf(key) !== 'CryptoKey')
    throw new KeyslotError('INVALID_ARGUMENT', 'importKey takes a CryptoKey. Give anything else to readKey.');
  refuseSecret(key);
  const der = key.extractable ? await fromCryptoKey(key) : undefined;
  if (der) return der;
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    'This CryptoKey is not extractable, so WebCrypto will not give it out.',
  );
}
