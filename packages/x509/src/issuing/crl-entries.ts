import { bytes, checkChoice, checkOptions, der, DerReader, type Keyslot } from '@keyslot/core';
import { encode, invalid, raw, sequence } from '../encoding/asn1.js';
import { type Crl, REASONS, type RevocationReason } from '../items/crl.js';
import { encodeExtensions, extension } from '../extensions/extension-input.js';
import { ENUMERATED } from '../extensions/extension-values.js';
import { type Extension, EXTENSION_OIDS, extensionValue } from '../extensions/extensions.js';
import { lose, warnOf } from './issuer.js';
import { encodeAnySerial } from '../encoding/serial.js';
import { encodeTime, readTime } from '../encoding/time.js';

/** A certificate to list. The reason `removeFromCRL` lifts a `certificateHold` of the previous CRL. */
export interface NewRevocation {
  serialNumber: string | bigint;
  date: Date;
  reason?: RevocationReason | 'removeFromCRL';
}

interface Listed {
  readonly element: Uint8Array;
  readonly code: number | undefined;
  readonly extensions: readonly Extension[];
}

const CHOICES = [...(Object.keys(REASONS) as RevocationReason[]), 'removeFromCRL' as const];

// After a compromise, verifiers distrust even what was signed before the revocation. A hold can be lifted.
const GRAVITY = new Map<number | undefined, number>([
  [REASONS.certificateHold, -1],
  [REASONS.keyCompromise, 1],
  [REASONS.cACompromise, 2],
  [REASONS.aACompromise, 2],
]);

const gravityOf = (code: number | undefined) => GRAVITY.get(code) ?? 0;
const reasonText = (code: number | undefined = 0) =>
  Object.entries(REASONS).find(([, each]) => each === code)?.[0] ?? String(code);

/** By serial number. Of one that is there twice, the graver entry has that key, and the other is kept as it is. */
function listedIn(previous: Crl | undefined): Map<string, Listed> {
  const listed = new Map<string, Listed>();
  for (const { element, fields, code, extensions } of previous?.entries() ?? []) {
    // What follows such an entry belongs to that other issuer (RFC 5280 section 5.3.3).
    if (extensionValue(extensions, 'certificateIssuer'))
      throw invalid("The previous CRL lists other issuers' certificates, and cannot be added to.");
    const [name, entry] = [bytes.toHex(fields.element()), { element, code, extensions }];
    const twin = listed.get(name);
    const isGraver = !twin || gravityOf(code) > gravityOf(twin.code);
    if (twin) listed.set(`${name} ${listed.size}`, isGraver ? twin : entry);
    if (isGraver) listed.set(name, entry);
  }
  return listed;
}

function dateOf({ element }: Listed): Date {
  const fields = DerReader.sequence(element, 'CRL entry');
  fields.skip();
  return readTime(fields);
}

/** The entries of the previous CRL as they are, then the new ones. A certificate that is listed again keeps its earlier date. */
export function mergedEntries(
  keys: Keyslot,
  previous: Crl | undefined,
  added: readonly NewRevocation[],
  allowLoss: boolean | undefined,
): Uint8Array[] {
  const listed = listedIn(previous);
  for (const entry of added) {
    checkOptions(entry, ['serialNumber', 'date', 'reason'], 'a revoked certificate', 'INVALID_ARGUMENT');
    const reason = checkChoice(entry.reason, CHOICES, 'reason');
    const serial = encodeAnySerial(entry.serialNumber);
    const name = bytes.toHex(encode(serial));
    const earlier = listed.get(name);
    const which = `The certificate ${entry.serialNumber.toString(16)}`;
    const isOnHold = earlier?.code === REASONS.certificateHold;
    if (reason === 'removeFromCRL' ? !isOnHold : reason === 'certificateHold' && earlier && !isOnHold)
      throw invalid(
        `${which} is ${earlier ? 'revoked for good' : 'not on hold'}, so the reason ${reason ?? ''} does not apply.`,
      );
    if (reason === 'removeFromCRL') {
      listed.delete(name);
      continue;
    }
    const given = encodeTime(entry.date, 'A revocation date');
    const keepsDate = earlier && dateOf(earlier) <= entry.date;
    if (keepsDate)
      keys.warn({ code: 'ignored', message: `${which} was listed already, and keeps its earlier date.` });
    const code = reason ? REASONS[reason] : isOnHold ? undefined : earlier?.code;
    if (earlier?.code && !isOnHold && code !== earlier.code) {
      const loss = `${which} was revoked for ${reasonText(earlier.code)}, and the reason ${reasonText(code)} replaces this.`;
      lose(keys, loss, gravityOf(code) >= gravityOf(earlier.code) || allowLoss);
    }
    if (!keepsDate && entry.date > new Date())
      warnOf(keys, 'the CRL', [
        `the revocation date of ${entry.serialNumber.toString(16)} is in the future, and until then some accept that certificate`,
      ]);
    const extensions = (earlier?.extensions ?? []).filter(({ oid }) => oid !== EXTENSION_OIDS.reasonCode);
    // RFC 5280 section 5.3.1 leaves "unspecified" out.
    if (code)
      extensions.unshift(
        extension('reasonCode', raw(der.encode(der.element(ENUMERATED, [Uint8Array.of(code)])))),
      );
    const date = keepsDate ? encodeTime(dateOf(earlier), 'A revocation date') : given;
    const element = encode(sequence([serial, date, extensions.length > 0 && encodeExtensions(extensions)]));
    listed.set(name, { element, code, extensions });
  }
  return Array.from(listed.values(), ({ element }) => element);
}
