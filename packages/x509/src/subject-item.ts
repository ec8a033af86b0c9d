import { type Key } from '@keyslot/core';
import { type AltName, readAltNames } from './alt-names.js';
import { ExtensionValues } from './extension-values.js';
import { type Extension, extensionValue } from './extensions.js';
import { SignedItem } from './item.js';
import { type NameAttribute, nameAttributes, nameText } from './name.js';

/** What certificates and requests share: they bind a name to a public key. */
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

  /** @internal */
  get values(): ExtensionValues {
    return new ExtensionValues(this.extensions, this.limits);
  }
}
