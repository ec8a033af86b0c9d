import {
  type AlgorithmIdentifier,
  badSignature,
  bytes,
  DerReader,
  encodePem,
  type EncodeBody,
  type Entry,
  exportCertificate,
  type Key,
  type Keyslot,
  KeyslotError,
  type Limits,
  Services,
  type SignatureInfo,
  type SignOptions,
  snapshot,
  Tag,
} from '@keyslot/core';
import { BitString } from 'asn1js';
import { algorithm, encode, invalid, raw, sequence } from '../encoding/asn1.js';

const LABELS = { certificate: 'CERTIFICATE', request: 'CERTIFICATE REQUEST', crl: 'X509 CRL' };

const FORMATS = ['pem', 'der', 'trusted-pem', 'trusted-der'] as const;

type Format = (typeof FORMATS)[number];

/** The kinds of signed item. */
export type ItemKind = keyof typeof LABELS;

/** The key as one of this instance, whose policy then applies. */
export function ownKey(keys: Keyslot, key: Key | undefined, what: string): Key {
  // A clone of a key is let through too, for the advice that reading it gives.
  if (typeof key?.verifyItem === 'function' || typeof key?.algorithm === 'string') return keys.readKey(key);
  throw invalid(`${what} must be a Key. A certificate has its own as .publicKey.`);
}

/** Signs a body, and reads the result back as an entry. */
export async function signedEntry(
  keys: Keyslot,
  key: Key,
  encodeBody: EncodeBody,
  options?: SignOptions,
): Promise<Entry> {
  const parts = await ownKey(keys, key, 'The signing key').signItem(encodeBody, options);
  const signature = new BitString({ valueHex: new Uint8Array(parts.signature) });
  const [entry] = keys.read(encode(sequence([raw(parts.body), algorithm(parts.algorithm), signature])));
  if (entry?.der) return entry;
  throw entry?.error ?? invalid('What was signed is not an X.509 object.');
}

/**
 * What certificates, requests and CRLs share: SEQUENCE { body, algorithm, signature BIT STRING }.
 * Fields are decoded when asked for, so a damaged one throws `MALFORMED` then and spoils no other.
 */
export abstract class SignedItem {
  abstract readonly kind: ItemKind;
  readonly #keys: Keyslot;
  readonly #entry: Entry;
  readonly #der: Uint8Array;

  /** @internal */
  constructor(keys: Keyslot, entry: Entry & { der: Uint8Array }) {
    this.#keys = keys;
    this.#entry = { ...entry, marks: snapshot(entry.marks) };
    // A copy, so that what was verified is what is read, whatever becomes of the entry.
    this.#der = new Uint8Array(entry.der);
  }

  /** The signature's algorithm, digest and strength. */
  get signatureInfo(): SignatureInfo {
    return this.#keys.signatureInfo(this.#parts().algorithm);
  }

  /** The SHA-256 of the whole item, in hexadecimal. */
  fingerprint(): string {
    return bytes.toHex(this.#keys.resolve(Services.digests).byName('sha256').hash(this.#der));
  }

  /** The signature as `openssl x509 -text` prints it. */
  printSignature(): string {
    const { algorithm: identifier, signature } = this.#parts();
    return this.#keys.printSignature(identifier, signature);
  }

  /** Resolves if `key` signed these very bytes, and otherwise rejects. Dates, names and trust are not looked at. */
  async verify(key: Key, options?: SignOptions): Promise<void> {
    await KeyslotError.traced(async () => {
      const parts = this.#parts();
      await ownKey(this.#keys, key, 'The key to verify with').verifyItem(parts, options);
      const inner = this.innerAlgorithm();
      if (inner && !bytes.equal(inner, parts.outerAlgorithm))
        throw badSignature('the signed part names another algorithm than the signature does');
      if (!parts.isWholeBytes) throw badSignature('it is not a whole number of bytes');
    });
  }

  /** A new item with the same content, signed by `key`. Names and key identifiers stay as they are, and so does a mark that restricts. */
  async sign(key: Key, options?: SignOptions): Promise<this> {
    return await KeyslotError.traced(async () => {
      const entry = await signedEntry(this.#keys, key, (identifier) => this.#bodyNaming(identifier), options);
      const Same = this.constructor as new (keys: Keyslot, entry: Entry) => this;
      return new Same(this.#keys, {
        ...entry,
        marks: this.#entry.marks?.filter(({ restricts }) => restricts),
      });
    });
  }

  /** The item as it was read, in PEM by default. A certificate's marks go into the `trusted-` formats, and into `pem` if it is rejected. */
  export(options?: { format?: 'pem' | 'trusted-pem'; allowLoss?: boolean }): string;
  export(options: { format: 'der' | 'trusted-der'; allowLoss?: boolean }): Uint8Array<ArrayBuffer>;
  export(options: { format?: Format; allowLoss?: boolean }): string | Uint8Array<ArrayBuffer>;
  export({ format = 'pem', allowLoss }: { format?: Format; allowLoss?: boolean } = {}): string | Uint8Array {
    if (this.kind === 'certificate' && FORMATS.includes(format))
      return exportCertificate(this.entry, { format, allowLoss }, (warning) => {
        this.#keys.warn(warning);
      });
    if (format === 'der') return this.#der.slice();
    if (format === 'pem') return encodePem(LABELS[this.kind], this.#der);
    throw new KeyslotError('UNSUPPORTED_FORMAT', `A ${this.kind} can be written as pem or der.`);
  }

  /** @internal */
  get signedBytes(): Uint8Array {
    return this.#parts().body;
  }

  /** @internal */
  belongsTo(keys: Keyslot): boolean {
    return this.#keys === keys;
  }

  /** @internal */
  protected get entry(): Entry & { der: Uint8Array } {
    return { ...this.#entry, der: this.#der };
  }

  /** @internal */
  protected get limits(): Limits {
    return this.#keys.resolve(Services.limits);
  }

  /** @internal */
  protected get entryKey(): Key {
    if (this.#entry.key) return this.#entry.key;
    throw this.#entry.error ?? new KeyslotError('NOT_FOUND', `A ${this.kind} holds no key.`);
  }

  /** @internal */
  bodyFields(): DerReader {
    return DerReader.sequence(this.#der, this.kind, this.limits).enter();
  }

  /**
   * The element in which the body names its signature algorithm. A request has none.
   * @internal
   */
  protected abstract innerAlgorithm(): Uint8Array | undefined;

  #parts() {
    const fields = DerReader.sequence(this.#der, this.kind, this.limits);
    const body = fields.element();
    const outerAlgorithm = fields.element();
    const bits = fields.content(Tag.bitString);
    const identifier = new DerReader(outerAlgorithm, this.kind, this.limits).algorithm();
    return {
      body,
      algorithm: identifier,
      signature: bits.subarray(1),
      outerAlgorithm,
      isWholeBytes: bits[0] === 0,
    };
  }

  #bodyNaming(identifier: AlgorithmIdentifier): Uint8Array {
    const inner = this.innerAlgorithm();
    const fields = [];
    for (const body = this.bodyFields(); body.peek() !== undefined;) {
      const field = body.element();
      fields.push(field.byteOffset === inner?.byteOffset ? algorithm(identifier) : raw(field));
    }
    return encode(sequence(fields));
  }
}
