import { bytes, DerReader, type Limits, Tag, type tasks } from '@keyslot/core';
import { readTime } from '../encoding/time.js';
import { ExtensionValues } from '../extensions/extension-values.js';
import { type Extension, EXTENSION_OIDS, readFlag } from '../extensions/extensions.js';
import { readGeneralNames } from '../names/general-name.js';
import { directoriesAmong } from './scope.js';

// Finding a certificate among a CRL's entries (RFC 5280 section 5.3), of which there may be millions.
// They are walked once, and each leaves a hash of its serial number and its place.

export interface Listing {
  readonly date: Date;
  /** Its CRLReason, if it states one. */
  readonly code: number | undefined;
}

const { reasonCode, certificateIssuer, invalidityDate, holdInstruction } = EXTENSION_OIDS;
const PROCESSED: readonly string[] = [reasonCode, certificateIssuer, invalidityDate, holdInstruction];
const ENTRIES_PER_SLICE = 1024;

/** Without the padding that DER forbids and some CAs write, which leaves the number as it is. */
function shortest(serial: Uint8Array): Uint8Array {
  let start = 0;
  while (start + 1 < serial.length && serial[start] === ((serial[start + 1] ?? 0) < 0x80 ? 0 : 0xff)) start++;
  return start === 0 ? serial : serial.subarray(start);
}

/** FNV-1a. */
function hashOf(serial: Uint8Array): number {
  let hash = 0x811c9dc5 | 0;
  for (const byte of serial) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash;
}

/** Unlike `readExtensions`, it copies nothing. */
function extensionsOf(fields: DerReader): Extension[] {
  const extensions = fields.optional(Tag.sequence)?.list((list) => {
    const members = list.enter();
    return { oid: members.oid(), critical: readFlag(members), value: members.content(Tag.octetString) };
  });
  fields.end();
  return extensions ?? [];
}

export class EntryIndex {
  readonly #encoded: Uint8Array;
  readonly #limits: Limits;
  #hashes = new Int32Array();
  #offsets = new Uint32Array();
  /** From each offset on, the entries are about the certificates of these issuers (section 5.3.3). */
  readonly #sections: { from: number; issuers: readonly string[] }[];

  private constructor(encoded: Uint8Array, issuer: string, limits: Limits) {
    this.#encoded = encoded;
    this.#limits = limits;
    this.#sections = [{ from: 0, issuers: [issuer] }];
  }

  /** Throws `MALFORMED` for entries that make the whole CRL unfit for use. */
  static *of(
    encoded: Uint8Array,
    issuer: string,
    isIndirect: boolean,
    limits: Limits,
  ): tasks.Task<EntryIndex> {
    const index = new EntryIndex(encoded, issuer, limits);
    const [hashes, offsets]: [number[], number[]] = [[], []];
    for (const list = new DerReader(encoded, 'CRL', limits); list.peek() !== undefined;) {
      const entry = list.element();
      const offset = entry.byteOffset - encoded.byteOffset;
      const fields = DerReader.sequence(entry, 'CRL', limits);
      hashes.push(hashOf(shortest(fields.content(Tag.integer))));
      if (offsets.push(offset) % ENTRIES_PER_SLICE === 0) yield;
      fields.skip();
      const extensions = extensionsOf(fields);
      for (const { oid, critical } of extensions)
        if (critical && !PROCESSED.includes(oid))
          fields.fail(`an entry has the unknown critical extension ${oid}`);
      if (!extensions.some(({ oid }) => oid === certificateIssuer)) continue;
      const names = new ExtensionValues(extensions, limits).decode('certificateIssuer', (value) =>
        readGeneralNames(value.enter(), limits),
      );
      const issuers = directoriesAmong(names ?? []);
      if (!isIndirect || issuers.length === 0)
        fields.fail('an entry names its issuer in a CRL that is not indirect, or by no distinguished name');
      index.#sections.push({ from: offset, issuers });
    }
    index.#hashes = new Int32Array(hashes);
    index.#offsets = new Uint32Array(offsets);
    return index;
  }

  /** Every entry for the certificate. */
  *find(issuer: string, serial: Uint8Array): Generator<Listing> {
    const wanted = shortest(serial);
    const hash = hashOf(wanted);
    for (let at = this.#hashes.indexOf(hash); at >= 0; at = this.#hashes.indexOf(hash, at + 1)) {
      const offset = this.#offsets[at] ?? 0;
      const fields = new DerReader(this.#encoded.subarray(offset), 'CRL', this.#limits).enter();
      if (!bytes.equal(shortest(fields.content()), wanted)) continue;
      if (!this.#sections.findLast(({ from }) => from <= offset)?.issuers.includes(issuer)) continue;
      yield {
        date: readTime(fields),
        code: new ExtensionValues(extensionsOf(fields), this.#limits).reasonCode,
      };
    }
  }
}
