import { KeyslotError, quote } from '../errors.js';
import type { Entry, EntryKind } from '../formats/entry.js';
import { markedAmong } from '../formats/marks.js';
import type { Key } from '../key/key.js';
import { enforceAlgorithm, includesName } from '../settings/policy.js';
import { checkChoice, checkOptions } from '../settings/validate.js';
import { leafOf } from '../toolkit/chain-order.js';
import type { Repair } from '../warnings.js';
import { principalEntries } from './principal.js';

/** Options of every call that reads. */
export interface ReadOptions {
  /** Refuse input that needs any repair. The default is the instance's. */
  strict?: boolean;
}

/** Options of `readKey` and `unlockKey`. */
export interface ReadKeyOptions extends ReadOptions {
  /** The algorithms to accept, by name. Any other is `POLICY`. */
  algorithms?: readonly string[];
  /** Refuse input that holds no private key. */
  type?: 'private';
}

const MOST_NAMED = 5;
// What wins when a file holds several things.
const PRECEDENCE: readonly (readonly EntryKind[])[] = [['private'], ['public'], ['certificate', 'request']];

function keyOf(entry: Entry): Key {
  if (entry.key) return entry.key;
  throw entry.error ?? new KeyslotError('NOT_FOUND', 'The entry holds no key.');
}

function theOnly(entries: readonly Entry[], what: string): Key | undefined {
  const [first, ...others] = entries.map(keyOf);
  if (!first || others.every((other) => other.equals(first))) return first;
  const names = entries.flatMap(({ key }) => (key?.comment === undefined ? [] : quote(key.comment)));
  const listed =
    names.length > 0
      ? ` (${names.slice(0, MOST_NAMED).join(', ')}${names.length > MOST_NAMED ? ', …' : ''})`
      : '';
  const advice = first.external
    ? 'Narrow the URI.'
    : 'Choose one: with read() in code, or with "keyslot convert --entry N".';
  const message = `The input holds ${entries.length} ${what}${listed}, and they differ. ${advice}`;
  throw new KeyslotError('AMBIGUOUS', message);
}

function nothingFound(entries: readonly Entry[], wanted: string): KeyslotError {
  const kinds = new Set(
    entries.map(({ kind }) =>
      kind === 'crl' ? 'a CRL' : kind === 'parameters' ? 'parameters (see readParameters)' : kind,
    ),
  );
  const held = kinds.size === 0 ? '' : `, only ${[...kinds].join(' and ')}`;
  return (
    entries.find(({ error }) => error)?.error ??
    new KeyslotError('NOT_FOUND', `The input holds no ${wanted}${held}.`)
  );
}

function isCertificate(entry: Entry | undefined): entry is Entry & { der: Uint8Array } {
  return entry?.kind === 'certificate' && entry.der !== undefined;
}

/** The leaf, unless a request or a damaged certificate comes first. */
function subjectAmong(items: readonly Entry[]): Entry | undefined {
  return isCertificate(items[0]) ? leafOf(items.filter(isCertificate)) : items[0];
}

function chooseKey(entries: readonly Entry[], algorithms: readonly string[] | undefined): Key {
  for (const kinds of PRECEDENCE) {
    const all = entries.filter(({ kind }) => kinds.includes(kind));
    const allowed = algorithms
      ? all.filter(({ key }) => !key || includesName(algorithms, key.algorithm))
      : all;
    const [first] = allowed.length > 0 ? allowed : all;
    if (!first) continue;
    const key = kinds.includes('certificate')
      ? keyOf(subjectAmong(all) ?? first)
      : (theOnly(allowed, `${first.kind} keys`) ?? keyOf(first));
    enforceAlgorithm({ algorithms }, key.algorithm);
    return key;
  }
  throw nothingFound(entries, 'key');
}

export function checkReadOptions(options: ReadKeyOptions, known: readonly string[]): void {
  checkOptions(options, known, 'the options for reading', 'INVALID_ARGUMENT');
  checkChoice(options.type, ['private'], 'type to require');
  const { algorithms = [] } = options as { algorithms?: unknown };
  if (Array.isArray(algorithms) && algorithms.every((name) => typeof name === 'string')) return;
  throw new KeyslotError('INVALID_ARGUMENT', "algorithms must be a list of names, as in ['RSA', 'EC'].");
}

export function selectKey(
  entries: readonly Entry[],
  { algorithms, type }: ReadKeyOptions,
  repair: Repair,
): Key {
  const lone = entries.length === 1 && algorithms === undefined ? entries[0]?.key : undefined;
  const key = lone && lone.type !== 'parameters' ? lone : chooseKey(principalEntries(entries), algorithms);
  if (type === 'private' && key.type !== 'private') {
    const message = `A private key is needed, and the input holds only a public one (${key.algorithm}). Use the file that holds the private key.`;
    throw new KeyslotError('NOT_FOUND', message);
  }
  for (const { error, der, line } of entries) {
    if (error && !der)
      repair('skipped', `part of it could not be read: ${error.message.replace(/\.$/, '')}`, line);
  }
  return markedAmong(key, entries);
}

/** The parameters in the input, or else a key that has some. */
export function selectParameters(
  entries: readonly Entry[],
  algorithm: string | undefined,
  repair: Repair,
): Key {
  const algorithms = algorithm === undefined ? undefined : [algorithm];
  const all = entries.filter(({ kind }) => kind === 'parameters');
  const wanted = all.filter(({ key }) => !key || !algorithms || includesName(algorithms, key.algorithm));
  const found = theOnly(wanted, 'sets of parameters');
  if (found) return found;
  if (all.length > 0)
    throw new KeyslotError('NOT_FOUND', `The input holds parameters, but not for ${algorithm ?? ''}.`);
  return selectKey(entries, { algorithms }, repair);
}
