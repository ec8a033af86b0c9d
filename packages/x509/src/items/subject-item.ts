import { bytes, type Key } from '@keyslot/core';
import { type AltName, readAltNames } from '../names/alt-names.js';
import { ExtensionValues, type KeyUsage } from '../extensions/extension-values.js';
import { type Extension, extensionValue } from '../extensions/extensions.js';
import { SignedItem } from './item.js';
import type { AccessDescription, DistributionPoint } from '../extensions/locations.js';
import type { NameConstraints } from '../extensions/name-constraints.js';
import { type NameAttribute, nameAttributes, nameText } from '../names/name.js';
import type { CertificatePolicy } from '../extensions/policies.js';

/** What certificates and requests share: they bind a name to a public key. An extension's field is `undefined` if it is absent. */
export abstract class SubjectItem extends SignedItem {
  abstract get extensions(): Extension[];

  /** @internal */
  abstract get encodedSubject(): Uint8Array;

  /** The subject's key. It throws if no loaded pack knows the algorithm, or the policy refuses it. */
  get publicKey(): Key {
    return this.entryKey;
  }

  /** As RFC 4514 text. */
  get subject(): string {
    return nameText(this.encodedSubject, this.limits);
  }

  /** The subject's values, unescaped. */
  get subjectAttributes(): NameAttribute[] {
    return nameAttributes(this.encodedSubject, this.limits);
  }

  get altNames(): AltName[] {
    const value = extensionValue(this.extensions, 'altNames');
    return value ? readAltNames(value, this.limits) : [];
  }

  /** Whether the basic constraints say that the subject may issue certificates. */
  get ca(): boolean {
    return this.values.basicConstraints?.ca ?? false;
  }

  /** How many CAs may stand below this one. */
  get pathLength(): number | undefined {
    return this.values.basicConstraints?.pathLength;
  }

  get keyUsage(): KeyUsage[] | undefined {
    return this.values.keyUsage;
  }

  /** Names such as `serverAuth`, or else OIDs. */
  get extendedKeyUsage(): string[] | undefined {
    return this.values.extendedKeyUsage;
  }

  /** In hexadecimal. */
  get subjectKeyId(): string | undefined {
    const id = this.values.subjectKeyId;
    return id && bytes.toHex(id);
  }

  /** The `subjectKeyId` of the issuer. */
  get authorityKeyId(): string | undefined {
    const id = this.values.authorityKeyId;
    return id && bytes.toHex(id);
  }

  get nameConstraints(): NameConstraints | undefined {
    return this.values.nameConstraints;
  }

  get policies(): CertificatePolicy[] | undefined {
    return this.values.policies;
  }

  get crlDistributionPoints(): DistributionPoint[] | undefined {
    return this.values.crlDistributionPoints;
  }

  get authorityInfoAccess(): AccessDescription[] | undefined {
    return this.values.authorityInfoAccess;
  }

  /** @internal */
  get values(): ExtensionValues {
    return new ExtensionValues(this.extensions, this.limits);
  }
}
