import { badSignature, type Key, KeyslotError, type Signed } from '@keyslot/core';
import type { Certificate, Item } from '@keyslot/x509';
import { restrictionOf } from '../collections.js';
import { ifReadable } from '../issuers.js';
import { KeyMap } from '../key-map.js';
import { type Found, keyIn, Restrictions } from './found.js';
import { type Signer, SignerSearch } from './signer-search.js';

type Outcome = Signer | KeyslotError;

/** An item whose signature holds, under a key that may have yet to be vouched for. */
interface Waiting {
  item: Item;
  signer: Signer;
}

const USAGES = { certificate: 'keyCertSign', crl: 'cRLSign' } as const;

/** The holder of any certificate can sign others with its key, so only a CA passes trust on (RFC 5280 section 6.1.4). */
function maySign(link: Certificate, kind: keyof typeof USAGES): boolean {
  return ifReadable(() => link.ca && link.keyUsage?.includes(USAGES[kind]) !== false) ?? false;
}

/** Who signed each item. With --issuer, a signer from the files counts only if its own signature leads up to one given. */
export class Signers {
  readonly #found: readonly Found[];
  readonly #given: readonly Found[] | undefined;
  readonly #search: SignerSearch;
  readonly #restrictions: Restrictions;
  readonly #givenKeys = new KeyMap<string>();

  constructor(found: readonly Found[], given: readonly Found[] | undefined, options: object | undefined) {
    this.#found = found;
    this.#given = given;
    this.#search = new SignerSearch(found, given ?? [], options);
    this.#restrictions = new Restrictions([...(given ?? []), ...found], this.#search.all);
    for (const each of given ?? []) {
      const key = keyIn(each, this.#search.given);
      if (key) this.#givenKeys.add(key, each.name);
    }
  }

  async ofItems(): Promise<Map<Item, Outcome>> {
    const outcomes = new Map<Item, Outcome>();
    for (const found of this.#found)
      if (found.item) outcomes.set(found.item, await this.#direct(found, found.item));
    if (!this.#given) return outcomes;
    this.#requirePaths(outcomes);
    this.#excuseGiven(outcomes, this.#given);
    return outcomes;
  }

  /** For a signature in a pack's own format. The signer that it names counts only without --issuer. */
  async ofSigned({ entry }: Found, signed: Signed): Promise<string> {
    const signer = signed.signer();
    if (this.#given && this.#givenKeys.get(signer) === undefined)
      throw badSignature('it names another signer than any key of --issuer');
    // What a file says beside a key may count, so each place that lists it is tried.
    const listings = this.#given?.flatMap((each) => {
      const key = keyIn(each, this.#search.given);
      return key?.equals(signer) ? { key, name: each.name } : [];
    }) ?? [{ key: signer, name: undefined }];
    const outcomes = await Promise.allSettled(listings.map(({ key }) => signed.verify(key)));
    const good = listings.find((_, i) => outcomes[i]?.status === 'fulfilled');
    if (!good) throw (outcomes[0] as PromiseRejectedResult).reason;
    const { name } = good;
    const refusal = this.#refusal(entry.key, signer);
    if (refusal) throw refusal;
    return name === undefined
      ? 'the key that it names, which only --issuer can confirm'
      : `the key in ${name}`;
  }

  #refusal(own: Key | undefined, signer: Key): KeyslotError | undefined {
    return this.#restrictions.refusal(own, 'Its key') ?? this.#restrictions.refusal(signer, 'Its signer');
  }

  async #direct(found: Found, item: Item): Promise<Outcome> {
    try {
      const signer = await this.#search.signerOf(item);
      const mark = restrictionOf(found.entry);
      if (mark) return new KeyslotError('POLICY', `It is ${mark.text}.`);
      return this.#refusal(keyIn(found, this.#search.all), signer.key) ?? signer;
    } catch (error) {
      if (error instanceof KeyslotError) return error;
      throw error;
    }
  }

  /** Trust flows down from --issuer, so a loop of certificates that sign each other is never reached. */
  #requirePaths(outcomes: Map<Item, Outcome>): void {
    const reached: Waiting[] = [];
    const waiting = { certificate: new KeyMap<Waiting[]>(), crl: new KeyMap<Waiting[]>() };
    for (const [item, signer] of outcomes) {
      if (signer instanceof KeyslotError) continue;
      if (signer.isGiven || this.#givenKeys.get(signer.key) !== undefined) reached.push({ item, signer });
      else if (item.kind !== 'request') waiting[item.kind].add(signer.key, []).push({ item, signer });
    }
    const vouchedFor = new KeyMap<true>();
    for (const { item: link, signer } of reached) {
      // Inherited parameters are those of the key that did sign, and not of another certificate with its name.
      const key = link.kind === 'certificate' && ifReadable(() => inherited(link.publicKey, signer.key));
      if (!key) continue;
      vouchedFor.add(key, true);
      for (const kind of ['certificate', 'crl'] as const)
        if (maySign(link, kind))
          for (const each of waiting[kind].get(key)?.splice(0) ?? []) reached.push(each);
    }
    const good = new Set<Item>(reached.map(({ item }) => item));
    for (const [item, signer] of outcomes)
      if (!(signer instanceof KeyslotError) && !good.has(item))
        outcomes.set(item, stranded({ item, signer }, vouchedFor.get(signer.key)));
  }

  /** A chain may go on past --issuer. Nothing vouches for that part, but neither is it bad. */
  #excuseGiven(outcomes: Map<Item, Outcome>, given: readonly Found[]): void {
    const above = new Set(given.flatMap(({ item }) => (item?.kind === 'certificate' ? item : [])));
    const fingerprints = new Set([...above].map((each) => each.fingerprint()));
    const groups = new Set<object>();
    for (const certificate of above) {
      const group = ifReadable(
        () => !this.#search.given.named(certificate) && this.#search.all.named(certificate),
      );
      if (!group || groups.has(group)) continue;
      groups.add(group);
      for (const issuer of group.all) above.add(issuer);
    }
    const upper = new Set([...above].map((each) => each.fingerprint()));
    for (const [item, outcome] of outcomes) {
      if (
        item.kind !== 'certificate' ||
        !(outcome instanceof KeyslotError) ||
        outcome.code !== 'BAD_SIGNATURE'
      )
        continue;
      const isGiven = fingerprints.has(item.fingerprint());
      if (this.#search.given.named(item) || !upper.has(item.fingerprint())) continue;
      const message = `It ${isGiven ? 'is itself in' : 'stands above'} --issuer, where nothing vouches for it. Add the certificate of ${item.issuer} with --issuer FILE.`;
      outcomes.set(item, new KeyslotError('NOT_FOUND', message));
    }
  }
}

function inherited(key: Key, from: Key): Key {
  return key.missingParameters ? key.withParameters(from) : key;
}

function stranded({ item, signer }: Waiting, isVouchedFor = false): KeyslotError {
  if (item.kind === 'request')
    return new KeyslotError(
      'NOT_FOUND',
      'It is a request, signed by its own key and by no issuer. Verify it without --issuer.',
    );
  if (!isVouchedFor)
    return badSignature(`it is signed by ${signer.description}, which does not lead to --issuer`);
  const message = `It is signed by ${signer.description}, which is not in --issuer, and is no CA with the usage ${USAGES[item.kind]}.`;
  return new KeyslotError('POLICY', message);
}
