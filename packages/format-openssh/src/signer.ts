import {
  anyOf,
  bytes,
  type Entry,
  type FileSigner,
  type FileVerifyRequest,
  type Key,
  KeyslotError,
  quote,
} from '@keyslot/core';
import { type Allowance, allowanceOf, matchesList } from './allowed-signers.js';
import { type Blob, decodeBlob } from './blob.js';
import { isRevoked } from './marks.js';

// Whether the caller's keys allow the signer of an SSH signature, as `ssh-keygen -Y verify` judges it.

export interface Claim {
  readonly blob: Blob;
  readonly entry: Entry & { readonly key: Key };
  readonly namespace: string;
}

interface Demands {
  readonly principal: string | undefined;
  readonly at: Date;
}

function untrusted(reason: string, why: string): KeyslotError {
  return new KeyslotError('UNTRUSTED', `The signer is not allowed: ${why}.`, { reason } as object);
}

function checkPeriod(what: string, at: Date, start: number, end: number): void {
  const time = (seconds: number) =>
    new Date(Math.min(seconds * 1000, 8e15)).toISOString().replace('.000', '');
  const now = Math.floor(at.getTime() / 1000);
  if (now < start) throw untrusted('not-yet-valid', `${what} is not valid before ${time(start)}`);
  if (now > end) throw untrusted('expired', `${what} was valid until ${time(end)}`);
}

/** The principals of the signer's certificate that the CA's line covers. */
async function certifiedBy(
  authority: Key,
  { principals: patterns }: Allowance,
  { blob, entry }: Claim,
  at: Date,
): Promise<string[]> {
  if (!blob.certificate || !entry.signed) return [];
  const { kind, period, principals } = blob.certificate;
  await entry.signed.verify(authority);
  if (kind !== 'user') throw untrusted('purpose', 'its certificate is for a host');
  checkPeriod('its certificate', at, period[0], period[1] - 1);
  return principals.filter((name) => matchesList(name, patterns));
}

async function principalsUnder(
  key: Key,
  allowance: Allowance | undefined,
  claim: Claim,
  { principal, at }: Demands,
): Promise<string[]> {
  if (!allowance) {
    if (principal === undefined) return [];
    throw untrusted('unknown-signer', 'its key is listed with no principal. Give an allowed_signers file');
  }
  const {
    namespaces = '*',
    validAfter = -Infinity,
    validBefore = Infinity,
    principals: patterns,
  } = allowance;
  if (!matchesList(claim.namespace, namespaces))
    throw untrusted(
      'purpose',
      `its line is for the namespaces ${quote(namespaces)}, and not for ${quote(claim.namespace)}`,
    );
  checkPeriod('its line', at, Number(validAfter) / 1000, Number(validBefore) / 1000);
  const names = allowance.isAuthority
    ? await certifiedBy(key, allowance, claim, at)
    : patterns.split(',').filter((each) => !each.startsWith('!') && matchesList(each, patterns));
  const isNamed =
    principal !== undefined &&
    (allowance.isAuthority ? names.includes(principal) : matchesList(principal, patterns));
  if (principal === undefined ? names.length > 0 : isNamed)
    return principal === undefined ? names : [principal];
  throw untrusted(
    'unknown-signer',
    `it may sign as ${names.map(quote).join(', ') || 'nobody'}${principal === undefined ? '' : `, and not as ${quote(principal)}`}`,
  );
}

/** OpenSSH tells a certificate from its key, and a FIDO key from one for another application. A bare key stands for its certificates too. */
function isAbout(key: Key, allowance: Allowance | undefined, { blob, entry }: Claim): boolean {
  const { sshBlob } = key.attributes;
  const listed =
    sshBlob === undefined ? undefined : decodeBlob(bytes.decodeBase64(sshBlob) ?? new Uint8Array());
  if (allowance?.isAuthority) return !listed?.certificate && entry.signed?.signer().equals(key) === true;
  if (!key.equals(entry.key)) return false;
  if (!listed) return !blob.type.isFido && !(allowance && blob.certificate);
  return allowance ? bytes.equal(listed.encoded, blob.encoded) : bytes.equal(listed.plain(), blob.plain());
}

export async function allowedSigner(
  claim: Claim,
  { trusted, accept, options }: FileVerifyRequest,
): Promise<FileSigner> {
  const { principal, at = new Date() } = options;
  const { key } = claim.entry;
  if (Number.isNaN((at as Partial<Date> | null)?.getTime?.() ?? NaN))
    throw new KeyslotError('INVALID_ARGUMENT', 'The option at must be a valid Date.');
  if (trusted.length === 0) {
    if ((principal ?? options.at) === undefined) return accept({ key });
    throw new KeyslotError(
      'INVALID_ARGUMENT',
      'A principal or a time can only be held against keys that you trust.',
    );
  }
  // A revoked CA takes its certificates with it, whichever line lists their keys.
  const isBanned = (each: Key) => isRevoked(each.attributes.sshOptions);
  const banned = trusted.find(
    (each) => isBanned(each.key) && (each.key.equals(key) || claim.entry.signed?.signer().equals(each.key)),
  );
  if (banned) return accept({ key, vouchedBy: banned });
  const lines = trusted.flatMap((entry) =>
    isBanned(entry.key) ? [] : { entry, allowance: allowanceOf(entry) },
  );
  const attempts = lines
    .filter(({ entry, allowance }) => isAbout(entry.key, allowance, claim))
    .map(async ({ entry, allowance }) => {
      const principals = await principalsUnder(entry.key, allowance, claim, { principal, at });
      return { ...(await accept({ key, vouchedBy: entry })), principals };
    });
  if (attempts.length > 0) return anyOf(await Promise.allSettled(attempts));
  const fingerprint = claim.entry.facts?.().find(({ name }) => name === 'sshFingerprint')?.value;
  throw untrusted(
    'unknown-signer',
    `its ${claim.blob.certificate ? "certificate's CA" : `key, ${String(fingerprint)},`} is not among those that you trust`,
  );
}
