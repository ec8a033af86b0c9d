import {
  type Entry,
  type Keyslot,
  KeyslotError,
  principalEntries,
  Services,
  type Source,
} from '@keyslot/core';
import { invalid } from '../encoding/asn1.js';
import type { Certificate } from '../items/certificate.js';
import { commentedOut, itemOf } from '../items/read.js';
import { Candidate } from './candidate.js';

// From what the caller gave to certificates. Nothing that might be one is passed over in silence.

export type Sources = Source | readonly Source[];

type Role = 'the roots' | 'the leaf' | 'the intermediates' | 'the CRLs';

const isEntry = (member: unknown): member is Entry =>
  typeof member === 'object' &&
  member !== null &&
  'kind' in member &&
  !('export' in member) &&
  !('kty' in member);

const isEmpty = (input: Source) =>
  typeof input === 'string' ? input.trim() === '' : ArrayBuffer.isView(input) && input.byteLength === 0;

/** The separate inputs in a list, however it is nested. A list of entries is one. */
export function membersOf(sources: Sources): Source[] {
  if (commentedOut.has(sources as object))
    throw new KeyslotError(
      'MALFORMED',
      'An item was read from inside a comment. Remove either it or the comment sign from its file.',
    );
  if (!Array.isArray(sources)) return [isEntry(sources) ? [sources] : (sources as Source)];
  const list = sources as readonly Source[];
  return list.length > 0 && list.every(isEntry) ? [list as readonly Entry[]] : list.flatMap(membersOf);
}

/** A JWK stands for its certificates. To trust one is not to trust the CAs that its "x5c" lists above it. */
function withoutJwk(entry: Entry, role: Role): readonly Entry[] {
  // They stand where the JWK does, so they are only quoted if it is.
  const { format, line, embedded, amidText, inComment } = entry;
  const inside = entry.certificates?.().map((each) => ({
    ...each,
    marks: each.marks ?? entry.marks,
    format,
    line,
    embedded,
    amidText,
    inComment,
  }));
  return inside?.slice(0, role === 'the roots' ? 1 : undefined) ?? [entry];
}

/** The entries of one input, which must hold an item of the kind that its role asks for. */
export function entriesOf(keys: Keyslot, input: Source, role: Role): Entry[] {
  const wanted = role === 'the CRLs' ? 'crl' : 'certificate';
  if (input === undefined || (input as unknown) === null)
    throw invalid(
      `Expected ${role}, and got nothing. If they come from an environment variable, check that it is set.`,
    );
  const read = keys.read(input);
  if (role === 'the leaf' && read.filter((entry) => entry.certificates?.().length).length > 1)
    throw new KeyslotError(
      'AMBIGUOUS',
      'The JWK Set has several keys with certificates. Give the one to validate.',
    );
  const entries = read.flatMap((entry) => withoutJwk(entry, role));
  const hasAny = entries.some(({ kind, der }) => kind === wanted && der);
  // An item whose key cannot be read matters only if a path needs it.
  const matters = ({ kind, der, key, symmetric }: Entry) =>
    der ? key !== undefined : !hasAny || kind === wanted || (kind === 'unknown' && !symmetric);
  const error = entries.find((entry) => entry.error && matters(entry))?.error;
  if (error) {
    const { code, message, line, oid, pack } = error;
    throw new KeyslotError(code, `Cannot read ${role}. ${message}`, { line, oid, pack, cause: error });
  }
  const off = entries.find(({ kind, inComment }) => inComment && kind === wanted);
  if (off && role !== 'the intermediates')
    throw new KeyslotError(
      'MALFORMED',
      `Cannot read ${role}. An entry${off.line === undefined ? '' : ` on line ${off.line}`} starts inside a comment. Remove either the entry or the comment sign.`,
      { line: off.line },
    );
  if (hasAny) return entries;
  const held = [...new Set(entries.map(({ kind }) => kind))].join(', ');
  const name = wanted === 'crl' ? 'CRL' : wanted;
  throw new KeyslotError('NOT_FOUND', `An input for ${role} holds no ${name}. Its entries are: ${held}.`);
}

const startsEmpty = (sources: unknown): boolean =>
  Array.isArray(sources) && (sources.length === 0 || startsEmpty(sources[0]));

/** The entries of each input. Where the leaf's place is empty, what follows must not move up into it. */
export function leafEntries(keys: Keyslot, sources: Sources): Entry[][] {
  return startsEmpty(sources) ? [] : membersOf(sources).map((input) => entriesOf(keys, input, 'the leaf'));
}

/** An empty file is no intermediates, as when a leaf stands right below its root. */
export function intermediateEntries(keys: Keyslot, sources: Sources): Entry[] {
  return membersOf(sources).flatMap((input) =>
    isEmpty(input) ? [] : entriesOf(keys, input, 'the intermediates'),
  );
}

/** A certificate that is only quoted beside PEM is none. Nor, as in Java, are the CAs that a keystore holds for a key's chain. */
function anchorsAmong(entries: readonly Entry[]): Entry[] {
  const certificates = principalEntries(entries).filter(({ kind }) => kind === 'certificate');
  const secrets = entries.filter(({ kind }) => kind === 'private');
  const isOfChain = ({ unordered, marks, key }: Entry) =>
    unordered === true &&
    !marks?.some(({ name }) => name === 'trusted') &&
    !secrets.some((secret) => key && secret.key?.equals(key));
  return secrets.length > 0 ? certificates.filter((entry) => !isOfChain(entry)) : certificates;
}

/** All the entries, and those that are trusted. */
export function rootEntries(keys: Keyslot, sources: Sources): { all: Entry[]; trusted: Entry[] } {
  const inputs = membersOf(sources).map((input) => entriesOf(keys, input, 'the roots'));
  const all = inputs.flat();
  if (all.some(({ inSignedMessage }) => inSignedMessage))
    throw invalid('The roots come from inside a signature, which proves nothing. Get them from their owner.');
  const trusted = inputs.flatMap(anchorsAmong);
  const { line } = trusted.find(({ label, amidText }) => label !== undefined && amidText) ?? {};
  if (line !== undefined)
    throw new KeyslotError(
      'MALFORMED',
      `The root on line ${line} stands beside a marker or an option, such as @revoked, that cannot be applied to it. Remove that, or the root.`,
      { line },
    );
  const others = all.length - trusted.length;
  if (others > 0)
    keys.warn({
      code: 'skipped',
      message: `Of the roots' entries, ${others} ${others === 1 ? 'is no anchor' : 'are no anchors'}: keys, CRLs, the chain of a keystore's key and certificates that are only quoted beside PEM are not trusted.`,
    });
  return { all, trusted };
}

export function candidateOf(keys: Keyslot, entry: Entry): Candidate {
  return new Candidate(itemOf(keys, entry) as Certificate, keys.resolve(Services.limits));
}

/** One whose names cannot be read stands in no path. */
export function candidatesOf(keys: Keyslot, entries: readonly Entry[]): Candidate[] {
  return entries.flatMap((entry) => {
    try {
      return entry.kind === 'certificate' ? candidateOf(keys, entry) : [];
    } catch (error) {
      if (!(error instanceof KeyslotError) || error.code !== 'UNTRUSTED') throw error;
      keys.warn({ code: 'skipped', message: `${error.message} It is passed over.`, line: entry.line });
      return [];
    }
  });
}
