import { bytes, type Key, KeyslotError, type Limits } from '@keyslot/core';
import type { Certificate } from '../items/certificate.js';
import { comparable } from '../names/comparison.js';
import { type Fields, fieldsOf } from './fields.js';
import { undamaged, untrusted } from './untrusted.js';

/** A certificate that may stand in a path. Most roots never do, so all but the names are read on first use. */
export class Candidate {
  readonly certificate: Certificate;
  /** In comparable form, as the issuer is. */
  readonly subject: string;
  readonly issuer: string;
  readonly limits: Limits;
  #fields: Fields | undefined;

  constructor(certificate: Certificate, limits: Limits) {
    this.certificate = certificate;
    this.limits = limits;
    [this.subject, this.issuer] = undamaged(certificate, () => {
      const { encodedSubject, encodedIssuer } = certificate;
      const subject = comparable(encodedSubject, limits);
      return [
        subject,
        bytes.equal(encodedIssuer, encodedSubject) ? subject : comparable(encodedIssuer, limits),
      ];
    });
  }

  get isSelfIssued(): boolean {
    return this.subject === this.issuer;
  }

  get fields(): Fields {
    return (this.#fields ??= undamaged(this.certificate, () => fieldsOf(this.certificate, this.limits)));
  }

  /** For choosing what to try. A damaged certificate is refused once it stands in a path. */
  get fieldsIfSound(): Fields | undefined {
    return unless(() => this.fields);
  }

  /** The key as the certificate states it, which may lack its parameters. */
  get key(): Key {
    try {
      return this.certificate.publicKey;
    } catch (error) {
      if (!(error instanceof KeyslotError) || !['POLICY', 'INVALID_KEY', 'MALFORMED'].includes(error.code))
        throw error;
      const reason = error.code === 'POLICY' ? 'weak-key' : 'malformed';
      throw untrusted(reason, this.certificate, `has a key that cannot be used. ${error.message}`);
    }
  }

  get keyIfSound(): Key | undefined {
    return unless(() => this.certificate.publicKey);
  }

  /** Whether the two are one certificate, whatever their signatures are. */
  equals(other: Candidate): boolean {
    return (
      this.subject === other.subject &&
      bytes.equal(this.certificate.signedBytes, other.certificate.signedBytes)
    );
  }

  /** Whether this names the key of `issuer`, if both have identifiers. They are hints, and prove nothing. */
  keyIdFits(issuer: Candidate): boolean | undefined {
    const [named, own] = [this.fieldsIfSound?.authorityKeyId, issuer.fieldsIfSound?.subjectKeyId];
    return named && own && bytes.equal(named, own);
  }

  hasKeyOf(other: Candidate): boolean {
    return bytes.equal(this.certificate.encodedKey, other.certificate.encodedKey);
  }
}

/** What `read` gives, unless the input is at fault. */
export function unless<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof KeyslotError) return undefined;
    throw error;
  }
}

/** Certificates by subject. */
export class Pool {
  readonly #bySubject = new Map<string, Candidate[]>();

  constructor(candidates: readonly Candidate[]) {
    for (const each of candidates)
      if (!this.#bySubject.get(each.subject)?.push(each)) this.#bySubject.set(each.subject, [each]);
  }

  named(subject: string): readonly Candidate[] {
    return this.#bySubject.get(subject) ?? [];
  }

  limitedTo(subjects: Iterable<string>): Pool {
    return new Pool([...subjects].flatMap((subject) => this.named(subject)));
  }
}

/** Servers often send a certificate twice, and each copy would multiply the paths. */
export function distinct(candidates: readonly Candidate[]): Candidate[] {
  if (candidates.length < 2) return [...candidates];
  return [...new Map(candidates.map((each) => [each.certificate.fingerprint(), each])).values()];
}
