import { type Key, KeyslotError } from '@keyslot/core';
import type { Certificate, Crl, Item } from '@keyslot/x509';
import { Candidates } from './candidates.js';

/** RFC 5280 section 7.1 ignores case and runs of spaces. */
export function comparable(name: string): string {
  return name.toLowerCase().replace(/ +/g, ' ');
}

/** For a field that may be damaged. The item gets a verdict of its own. */
export function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof KeyslotError) return undefined;
    throw error;
  }
}

const hasParameters = (certificate: Certificate) =>
  ifReadable(() => certificate.publicKey.missingParameters) === false;

/** The certificates at hand, by subject and key identifier. */
export class Issuers {
  readonly #certificates: readonly Certificate[];
  #groups: Map<string, Candidates<Certificate>> | undefined;
  readonly #completeIn = new Map<Candidates<Certificate>, Certificate | undefined>();
  /** The certificate whose parameters each one inherits, or the one whose issuer is missing. */
  readonly #sources = new Map<Certificate, Certificate>();

  constructor(items: readonly (Item | undefined)[]) {
    this.#certificates = items.filter((item) => item?.kind === 'certificate');
  }

  /** Those whose subject is the item's issuer. */
  named(item: Certificate | Crl): Candidates<Certificate> | undefined {
    return this.#index().get(`:${comparable(item.issuer)}`);
  }

  /** Those of them that have the key identifier which the item states. */
  identified(item: Certificate | Crl): Candidates<Certificate> | undefined {
    const id = ifReadable(() => item.authorityKeyId);
    return id ? this.#index().get(`${id}:${comparable(item.issuer)}`) : undefined;
  }

  /** A certificate's key, with its issuer's parameters if it has none (RFC 3279 section 2.3.2). */
  keyOf(certificate: Certificate): Key {
    const key = certificate.publicKey;
    if (!key.missingParameters) return key;
    const source = this.#sourceOf(certificate);
    if (!source.publicKey.missingParameters) return key.withParameters(source.publicKey);
    throw new KeyslotError(
      'NOT_FOUND',
      `The key of ${source.subject} takes its parameters from its issuer. Add the certificate of ${source.issuer}.`,
    );
  }

  #sourceOf(certificate: Certificate): Certificate {
    const path = new Set<Certificate>();
    let top = certificate;
    while (!this.#sources.has(top) && !path.has(top) && ifReadable(() => top.publicKey.missingParameters)) {
      path.add(top);
      top = this.#above(top) ?? top;
    }
    const source = this.#sources.get(top) ?? top;
    for (const each of path) this.#sources.set(each, source);
    return source;
  }

  #above(certificate: Certificate): Certificate | undefined {
    const group = this.identified(certificate) ?? this.named(certificate);
    if (!group) return undefined;
    if (!this.#completeIn.has(group)) this.#completeIn.set(group, group.all.find(hasParameters));
    return this.#completeIn.get(group) ?? group.all.find((other) => other !== certificate);
  }

  #index(): Map<string, Candidates<Certificate>> {
    if (this.#groups) return this.#groups;
    const groups = new Map<string, Candidates<Certificate>>();
    // A folder of chains holds the same CA many times.
    for (const certificate of new Map(
      this.#certificates.map((each) => [each.fingerprint(), each]),
    ).values()) {
      const subject = ifReadable(() => comparable(certificate.subject));
      if (subject === undefined) continue;
      for (const id of new Set(['', ifReadable(() => certificate.subjectKeyId) ?? ''])) {
        const group = groups.get(`${id}:${subject}`) ?? new Candidates();
        groups.set(`${id}:${subject}`, group);
        group.all.push(certificate);
      }
    }
    return (this.#groups = groups);
  }
}
