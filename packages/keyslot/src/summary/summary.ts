import {
  type Entry,
  type EntryKind,
  type ErrorCode,
  type Key,
  type KeyDetails,
  type Keyslot,
  KeyslotError,
  type Mark,
  type SignatureInfo,
} from '@keyslot/core';
import { type AltName, type Certificate, type Item, itemOf } from '@keyslot/x509';

export const DAY_MS = 86_400_000;
const EXTENSION_FIELDS = [
  'pathLength',
  'keyUsage',
  'extendedKeyUsage',
  'subjectKeyId',
  'authorityKeyId',
  'nameConstraints',
  'policies',
  'crlDistributionPoints',
  'authorityInfoAccess',
] as const;

/** What `keyslot inspect` says of an entry. It is plain data with ISO dates, and holds no secrets. */
export interface Summary extends Partial<Pick<Certificate, (typeof EXTENSION_FIELDS)[number]>> {
  kind: EntryKind;
  format?: string;
  /** The label of the PEM block. */
  label?: string;
  line?: number;
  encrypted?: boolean;
  /** True if the integrity of the store that it is in was not checked, for want of its password or of a MAC. */
  unverified?: boolean;
  /** True if it is for want of a MAC. */
  unverifiable?: boolean;
  /** What its file says about trusting it. */
  marks?: Mark[];
  /** A certificate's name in its store or its trust settings. */
  alias?: string;
  /** Those that are stored inside a key, as a JWK's `x5c` is. */
  certificates?: Summary[];
  algorithm?: string;
  bits?: number;
  size?: number;
  securityBits?: number;
  details?: KeyDetails;
  /** The key's, also for a certificate or request. */
  fingerprint?: string;
  /** As `ssh-keygen -l` shows it, for a key in an SSH format. */
  sshFingerprint?: string;
  /** What stands before an SSH key on its line. */
  sshOptions?: string;
  /** True if that is `@revoked`. */
  sshRevoked?: boolean;
  /** True for a private key that is held elsewhere. */
  external?: boolean;
  comment?: string;
  /** A JWK's `kid`. */
  keyId?: string;
  subject?: string;
  altNames?: AltName[];
  ca?: boolean;
  issuer?: string;
  serialNumber?: string;
  notBefore?: string;
  notAfter?: string;
  /** Whether `notAfter` has passed. */
  expired?: boolean;
  /** Whole days until `notAfter`, and below zero after it. */
  daysLeft?: number;
  /** The SHA-256 of the whole certificate. */
  certificateFingerprint?: string;
  /** In decimal. */
  crlNumber?: string;
  thisUpdate?: string;
  nextUpdate?: string;
  revokedCount?: number;
  /** The signature's algorithm, which is not a verdict on it. `supported` is `signatureInfo.valid`. */
  signature?: Omit<SignatureInfo, 'valid'> & { supported: boolean };
  /** The lines that its format adds. Their values are also fields of the summary, as `sshFingerprint` is. */
  facts?: { label: string; text: string }[];
  error?: { code: ErrorCode; message: string };
}

/** Each field is worked out alone, so that one damaged field hides no other. */
type Fields = { [Name in keyof Summary]?: () => Summary[Name] };

export function errorSummary({ code, message }: KeyslotError): NonNullable<Summary['error']> {
  return { code, message };
}

function keyFields(key: Key): Fields {
  return {
    algorithm: () => key.algorithm,
    bits: () => key.bits,
    size: () => key.size,
    securityBits: () => key.securityBits,
    details: () => key.details,
    fingerprint: () => (key.type === 'parameters' ? undefined : key.fingerprint()),
    external: () => key.external || undefined,
    comment: () => key.comment,
    keyId: () => key.attributes.jwk?.kid,
  };
}

function itemFields(item: Item): Fields {
  const signature = () => {
    const { valid: supported, ...algorithm } = item.signatureInfo;
    return { ...algorithm, supported };
  };
  if (item.kind === 'crl') {
    return {
      issuer: () => item.issuer,
      thisUpdate: () => item.thisUpdate.toISOString(),
      nextUpdate: () => item.nextUpdate?.toISOString(),
      revokedCount: () => item.revokedCount,
      crlNumber: () => item.number?.toString(),
      authorityKeyId: () => item.authorityKeyId,
      signature,
    };
  }
  const names = {
    subject: () => item.subject,
    altNames: () => item.altNames,
    ca: () => item.ca,
    ...Object.fromEntries(EXTENSION_FIELDS.map((name) => [name, () => item[name]])),
    signature,
  };
  if (item.kind === 'request') return names;
  return {
    ...names,
    issuer: () => item.issuer,
    serialNumber: () => item.serialNumber,
    notBefore: () => item.notBefore.toISOString(),
    notAfter: () => item.notAfter.toISOString(),
    certificateFingerprint: () => item.fingerprint(),
  };
}

/** Describes one entry of `keys.read` or `keys.unlock`. */
export function summarize(keys: Keyslot, entry: Entry): Summary {
  const { kind, format, label, line, encrypted, unverified, unverifiable, alias, key } = entry;
  const item = entry.der && itemOf(keys, entry);
  const values: Record<string, unknown> = { ...entry.error?.refusedKey, alias };
  let { error } = entry;
  for (const [name, read] of Object.entries<() => unknown>({
    ...(key && keyFields(key)),
    facts: () => {
      const facts = entry.facts?.() ?? [];
      for (const { name, value } of facts) values[name] ??= value;
      const lines = facts.flatMap(({ label, value, text = [value].flat().join(', ') }) =>
        label === undefined ? [] : { label, text },
      );
      return lines.length > 0 ? lines : undefined;
    },
    ...(item && itemFields(item)),
    certificates: () => entry.certificates?.().map((each) => summarize(keys, each)),
  })) {
    try {
      values[name] = read();
    } catch (cause) {
      if (!(cause instanceof KeyslotError)) throw cause;
      error ??= cause;
    }
  }
  const left = Date.parse(String(values.notAfter)) - Date.now();
  const expiry = Number.isNaN(left) ? {} : { expired: left < 0, daysLeft: Math.floor(left / DAY_MS) };
  return {
    kind,
    format,
    label,
    line,
    encrypted,
    unverified,
    unverifiable,
    marks: entry.marks?.map((mark) => ({ ...mark })),
    ...values,
    ...expiry,
    error: error && errorSummary(error),
  };
}
