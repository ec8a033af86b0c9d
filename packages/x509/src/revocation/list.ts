import { bytes, type Key, type Limits, type Policy, tasks } from '@keyslot/core';
import { ExtensionValues, readCrlNumber } from '../extensions/extension-values.js';
import { EXTENSION_OIDS, extensionValue } from '../extensions/extensions.js';
import type { Crl } from '../items/crl.js';
import { comparable } from '../names/comparison.js';
import type { Candidate } from '../validation/candidate.js';
import { type SignatureFault, signatureFault } from '../validation/signatures.js';
import { EntryIndex, type Listing } from './entry-index.js';
import { readScope, type Scope } from './scope.js';

// A critical extension must be one of these (RFC 5280 section 5.2).
const PROCESSED: readonly string[] = (
  ['authorityKeyId', 'issuerAltNames', 'crlNumber', 'deltaCrl', 'issuingDistributionPoint'] as const
).map((name) => EXTENSION_OIDS[name]);

/** A CRL, with all that is worth knowing again the next time that it is used. */
export class RevocationList {
  readonly crl: Crl;
  /** In comparable form. */
  readonly issuer: string;
  readonly thisUpdate: Date;
  readonly nextUpdate: Date | undefined;
  readonly number: bigint | undefined;
  /** Of a delta CRL: the least number of a complete one that it adds to. */
  readonly baseNumber: bigint | undefined;
  readonly scope: Scope;
  /** Equal for the CRLs that share one sequence of numbers (section 5.2.3). */
  readonly series: string;
  readonly authorityKeyId: Uint8Array | undefined;
  readonly unknownCritical: string | undefined;
  readonly #limits: Limits;
  #fingerprint: string | undefined;
  #index: Promise<EntryIndex> | undefined;
  #verified: { fingerprint: string; policy: Policy } | undefined;

  constructor(crl: Crl, limits: Limits) {
    const values = new ExtensionValues(crl.extensions, limits);
    this.crl = crl;
    this.issuer = comparable(crl.encodedIssuer, limits);
    this.thisUpdate = crl.thisUpdate;
    this.nextUpdate = crl.nextUpdate;
    this.number = values.crlNumber;
    this.baseNumber = values.decode('deltaCrl', readCrlNumber);
    this.scope =
      values.decode('issuingDistributionPoint', (value) => readScope(value, this.issuer, limits)) ?? {};
    this.series =
      this.issuer + bytes.toHex(extensionValue(values.all, 'issuingDistributionPoint') ?? new Uint8Array());
    this.authorityKeyId = values.authorityKeyId;
    this.unknownCritical = values.all.find(({ oid, critical }) => critical && !PROCESSED.includes(oid))?.oid;
    this.#limits = limits;
  }

  /** Only lists that look alike are hashed, and each of them once. */
  isCopyOf(other: RevocationList): boolean {
    if (this === other) return true;
    if (
      this.number !== other.number ||
      +this.thisUpdate !== +other.thisUpdate ||
      this.series !== other.series
    )
      return false;
    return (
      (this.#fingerprint ??= this.crl.fingerprint()) === (other.#fingerprint ??= other.crl.fingerprint())
    );
  }

  /** A signature that held is remembered, since a long list takes long to hash. */
  async signatureFault(key: Key, policy: Policy): Promise<SignatureFault | undefined> {
    const fingerprint = key.fingerprint();
    if (this.#verified?.fingerprint === fingerprint && this.#verified.policy === policy) return undefined;
    const fault = await signatureFault(this.crl, key);
    if (!fault) this.#verified = { fingerprint, policy };
    return fault;
  }

  async listingsOf({ issuer, certificate }: Candidate): Promise<Iterable<Listing>> {
    this.#index ??= tasks.run(
      EntryIndex.of(this.crl.encodedEntries, this.issuer, this.scope.isIndirect ?? false, this.#limits),
    );
    return (await this.#index).find(issuer, certificate.encodedSerial);
  }
}
