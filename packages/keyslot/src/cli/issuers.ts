import { type Key, KeyslotError } from '@keyslot/core';
import type { Certificate, Crl, Item } from '@keyslot/x509';

/** RFC 5280 section 7.1 ignores case and runs of spaces. */
export function comparable(name: string): string {
  return name.toLowerCase().replace(/ +/g, ' ');
}

/** The certificates at hand, by subject. */
export class Issuers {
  readonly #certificates: readonly Certificate[];
  #bySubject: Map<string, Certificate[]> | undefined;

  constructor(items: readonly (Item | undefined)[]) {
    this.#certificates = items.filter((item) => item?.kind === 'certificate');
  }

  /** Those whose subject is the item's issuer, starting with the item itself. */
  of(item: Certificate | Crl): Certificate[] {
    const named = this.#index().get(comparable(item.issuer)) ?? [];
    return item.kind === 'certificate' && named.includes(item)
      ? [item, ...named.filter((other) => other !== item)]
      : named;
  }

  /** A certificate's key, with its issuer's parameters if it has none (RFC 3279 section 2.3.2). */
  keyOf(certificate: Certificate, visited: readonly Certificate[] = []): Key {
    const key = certificate.publicKey;
    if (!key.missingParameters) return key;
    const path = [...visited, certificate];
    const issuer = this.of(certificate).find((candidate) => !path.includes(candidate));
    if (issuer) return key.withParameters(this.keyOf(issuer, path));
    throw new KeyslotError(
      'NOT_FOUND',
      `The key of ${certificate.subject} takes its parameters from its issuer. Add the certificate of ${certificate.issuer}.`,
    );
  }

  #index(): Map<string, Certificate[]> {
    if (this.#bySubject) return this.#bySubject;
    const index = new Map<string, Certificate[]>();
    for (const certificate of this.#certificates) {
      try {
        const subject = comparable(certificate.subject);
        if (!index.get(subject)?.push(certificate)) index.set(subject, [certificate]);
      } catch (error) {
        // A certificate with an unreadable name issues nothing, and gets its own verdict.
        if (!(error instanceof KeyslotError)) throw error;
      }
    }
    return (this.#bySubject = index);
  }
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
