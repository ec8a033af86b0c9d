import type { Jwk } from '../envelope/jwk.js';
import type { EncodeOptions } from '../methods/slots.js';
import type { HintedFormats } from '../text/format-hints.js';

/** What each `format` of `export` gives. A pack adds its own by augmenting this. */
export interface ExportFormats extends HintedFormats {
  pem: string;
  der: Uint8Array<ArrayBuffer>;
  jwk: Jwk;
  jwks: { keys: Jwk[] };
  'jwks-public': { keys: Jwk[] };
  'raw-public': Uint8Array<ArrayBuffer>;
  'raw-private': Uint8Array<ArrayBuffer>;
}

/** The structure to write. By default `pkcs8`, `spki` or `parameters`, as the key's type is. */
export type ExportType = 'spki' | 'pkcs8' | 'pkcs1' | 'sec1' | 'traditional' | 'parameters';

/** Options of `key.export`. Packs add their own by augmenting this. */
export interface ExportOptions extends EncodeOptions {
  type?: ExportType;
  /** `pem` by default. A pack may add formats. */
  format?: keyof ExportFormats | (string & {});
  /** Encrypts a private key. */
  passphrase?: string | Uint8Array;
  /** The cipher to encrypt with, as OpenSSL names it. */
  cipher?: string;
  /** For a JWK or a set: the JOSE algorithm that each key is for, such as `ES256`. It must fit the key. */
  alg?: string;
  /** For a JWK or a set: whether each key is for signatures or for encryption. */
  use?: 'sig' | 'enc';
  /** For a JWK, or a set of one key: its ID. In a set, a key without one gets its thumbprint. */
  kid?: string;
  /** Warn instead of refusing when the format cannot hold all that the key says. */
  allowLoss?: boolean;
}
