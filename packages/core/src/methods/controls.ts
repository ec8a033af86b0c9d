import type { AlgorithmIdentifier } from '../der/reader.js';
import type { Services } from '../services/services.js';

/** The digest that a key signs with unless told otherwise. */
export interface DefaultDigest {
  /** Absent where the scheme hashes by itself. */
  digest?: string;
  /** Whether any other choice is refused. */
  mandatory: boolean;
}

/** The operations of `key.ctrl`, each with its argument and result. A pack adds its own by augmenting this. */
export interface Controls<K> {
  defaultDigest: { argument: undefined; result: DefaultDigest };
  /** The public value as TLS key shares carry it. */
  getTlsEncodedPoint: { argument: undefined; result: Uint8Array };
  /** A public key with the same parameters and a peer's key share. */
  setTlsEncodedPoint: { argument: Uint8Array; result: K };
  /** The signature algorithm of a CMS SignerInfo, for a digest. */
  signerAlgorithm: { argument: string; result: AlgorithmIdentifier };
  /** The digest algorithm of a CMS SignerInfo, for a scheme that hashes by itself. Without it, that is SHA-512. */
  signerDigest: { argument: undefined; result: AlgorithmIdentifier };
  /** Why a certificate may not hold the key as it is encoded, if so. It completes "The key". */
  certificateFlaw: { argument: undefined; result: string | undefined };
  /** The key encryption algorithm of a CMS RecipientInfo. */
  recipientAlgorithm: { argument: undefined; result: AlgorithmIdentifier };
  /** The kind of CMS RecipientInfo that fits the key. */
  recipientType: { argument: undefined; result: 'keyTransport' | 'keyAgreement' };
}

/** The `pkeyCtrl` slot: a handler for each operation that the algorithm supports. */
export type ControlTable<K> = {
  readonly [Op in keyof Controls<K>]?: (
    key: K,
    argument: Controls<K>[Op]['argument'],
    services: Services,
  ) => Controls<K>[Op]['result'];
};
