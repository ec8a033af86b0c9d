import { KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import type { Key } from '../key/key.js';
import type { Keyslot } from '../keyslot.js';
import { principalEntries } from '../reading/principal.js';
import { inputsIn, type Source } from '../reading/source.js';
import type { ClaimedSigner } from './format.js';
import type { SignatureFormat } from './formats.js';
import type { FileSigner, VerifyFileOptions } from './types.js';

// Whom the caller trusts. It is judged here and not in the formats, so that none can forget it.

/** The options that @keyslot/x509 adds, as far as core needs to know them. */
export interface ChainOptions {
  readonly trust?: {
    validate(leaf: Source, options: object): Promise<{ chain: readonly unknown[]; publicKey: Key }>;
  };
  readonly validation?: { readonly intermediates?: unknown };
}

type Listed = Entry & { readonly key: Key };

const usage = (message: string) => new KeyslotError('INVALID_ARGUMENT', message);
const marksOf = ({ marks = [], key }: Listed) => [...marks, ...key.marks];
const untrusted = (key: Key, why: string, reason: string) =>
  new KeyslotError(
    'UNTRUSTED',
    `The signer's key (${key.algorithm} ${key.fingerprint().slice(0, 16)}…) ${why}.`,
    { reason } as object,
  );

function warnOfCrls(keys: Keyslot, entries: readonly Entry[]): void {
  if (entries.some(({ kind }) => kind === 'crl'))
    keys.warn({
      code: 'skipped',
      message: 'A CRL that you gave is not used. Revocation is checked only against roots.',
    });
}

/** An entry that cannot be read may be the one that revokes the signer. */
function listedIn(keys: Keyslot, sources: Source | readonly Source[]): Listed[] {
  const inputs = inputsIn(sources).map((input) => keys.read(input));
  const entries = inputs.flat();
  const error = entries.find((entry) => entry.error && !entry.symmetric)?.error;
  if (error)
    throw new KeyslotError(error.code, `Cannot read the keys to trust. ${error.message}`, { cause: error });
  if (entries.some(({ inSignedMessage }) => inSignedMessage))
    throw usage(
      'The keys to trust come from inside a signature, which proves nothing. Get them from their owner.',
    );
  const listed = inputs
    .flatMap(principalEntries)
    .filter((entry): entry is Listed => entry.key !== undefined && entry.kind !== 'parameters');
  const stray = listed.find(({ amidText, inComment }) => amidText ?? inComment);
  if (stray)
    throw new KeyslotError(
      'MALFORMED',
      `The keys to trust stand in a comment, or among text that is not understood, such as a mistyped option or a broken line, which may restrict them. Mend or remove it.`,
      { line: stray.line },
    );
  if (listed.length === 0) throw new KeyslotError('NOT_FOUND', 'The keys to trust hold no key.');
  warnOfCrls(keys, entries);
  const principal = new Set<Entry>(listed);
  if (entries.some((entry) => entry.key && entry.kind !== 'parameters' && !principal.has(entry)))
    keys.warn({
      code: 'skipped',
      message: 'A key that only accompanies PEM or a JWK is not trusted. To trust it, give it by itself.',
    });
  const quoted = entries.filter(
    (entry): entry is Listed => entry.key?.marks.some(({ restricts }) => restricts) === true,
  );
  return [...new Set([...listed, ...quoted])];
}

export class Trust {
  readonly listed: readonly Listed[];
  readonly #options: VerifyFileOptions & ChainOptions;
  readonly #format: SignatureFormat;
  readonly #certificates: readonly Entry[];
  readonly #accepted = new Set<Key>();

  constructor(
    keys: Keyslot,
    options: VerifyFileOptions & ChainOptions,
    format: SignatureFormat,
    certificates: readonly Entry[],
  ) {
    const { key, trust, anySigner = false } = options;
    if (typeof anySigner !== 'boolean') throw usage('anySigner must be true or false.');
    if ([key !== undefined, trust !== undefined, anySigner].filter(Boolean).length !== 1)
      throw usage(
        'Say whom you trust, with exactly one of key, trust and anySigner. A key that comes inside a signature proves nothing.',
      );
    if (trust !== undefined && typeof (trust as Partial<typeof trust> | null)?.validate !== 'function')
      throw usage('trust must be a store from createTrustStore.');
    if ((trust === undefined) !== (options.validation === undefined))
      throw usage(
        'trust and validation go together, as in { trust, validation: { purpose: "codeSigning" } }.',
      );
    if (trust && format.takesCertificates !== 'x509')
      throw usage(
        `A ${format.name} signature has no X.509 certificate to validate. Give the signer's key instead.`,
      );
    this.listed = key === undefined ? [] : listedIn(keys, key);
    if (!trust) warnOfCrls(keys, certificates);
    this.#options = options;
    this.#format = format;
    this.#certificates = certificates;
  }

  readonly accept = async (claim: ClaimedSigner): Promise<FileSigner> => {
    const { trust, anySigner } = this.#options;
    if (!trust) this.#assertUnbanned(claim);
    if (!trust && !anySigner) this.#assertListed(claim);
    const signer = trust ? await this.#validated(claim, trust) : { key: claim.key.publicKey() };
    this.#accepted.add(signer.key);
    return signer;
  };

  hasAccepted({ key }: FileSigner): boolean {
    return this.#accepted.has(key);
  }

  async #validated(
    { certificate, intermediates = [] }: ClaimedSigner,
    trust: NonNullable<ChainOptions['trust']>,
  ) {
    if (certificate === undefined)
      throw usage(
        `This ${this.#format.name} signature has no X.509 certificate to validate. Give the signer's key instead.`,
      );
    const { validation } = this.#options;
    // The CRLs and marks among the caller's certificates count, as they do among a chain's.
    const all = [intermediates, this.#certificates, validation?.intermediates ?? []];
    const { chain, publicKey } = await trust.validate(certificate, { ...validation, intermediates: all });
    return { key: publicKey, chain };
  }

  #assertUnbanned({ key, vouchedBy }: ClaimedSigner): void {
    const own = [...this.listed, ...this.#certificates].filter(
      (entry): entry is Listed => entry.key?.equals(key) === true,
    );
    const twins = this.listed.filter((entry) => vouchedBy?.key?.equals(entry.key));
    const ban = [...own, ...twins].flatMap(marksOf).find(({ restricts }) => restricts);
    if (ban) throw untrusted(key, `is ${ban.text}`, 'distrusted');
  }

  #assertListed({ key, vouchedBy }: ClaimedSigner): void {
    const vouching = this.listed.filter((entry) => (vouchedBy ? entry === vouchedBy : entry.key.equals(key)));
    if (vouching.length === 0) throw untrusted(key, 'is not among the keys that you trust', 'unknown-signer');
    const obeyed = vouchedBy ? (this.#format.obeys ?? []) : [];
    // A certificate that is trusted for every purpose sets no condition.
    const conditions = vouching.map((entry) =>
      marksOf(entry).find(({ name, purposes }) => !obeyed.includes(name) && (name !== 'trusted' || purposes)),
    );
    if (conditions.includes(undefined)) return;
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `The signer's key is ${conditions[0]?.text ?? ''}, which a ${this.#format.name} signature cannot be held against. Give the bare key.`,
    );
  }
}
