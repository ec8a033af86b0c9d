// Changes one certificate or CRL of a chain. It is mostly signed again, so that the change reaches the validator's rules.
import assert from 'node:assert/strict';
import { sign, verify, X509Certificate } from 'node:crypto';
import { der, DerReader } from '@keyslot/core';
import { allPacks, createKeyslot, createTrustStore, KeyslotError } from 'keyslot';
import { certificate, crl, NOW } from '../support/pki.js';
import { randomChain } from '../support/random-chains.js';
import { mutateBytes, mutateTree, parseTree, randomSource } from './mutate.js';

const CHAINS = 64;
const keys = createKeyslot({ packs: allPacks });
const samples = [];

function partsOf(encoded) {
  const fields = DerReader.sequence(encoded, 'item');
  return { body: fields.element(), algorithm: fields.element(), signature: fields.bitString() };
}

/** The random chain's leaf gives way to one with an indirect CRL and a delta, in every other sample. */
function sampleNumber(number) {
  const { line, options } = randomChain(number);
  const issuer = line.at(-2);
  const items = line.map((item, depth) => ({ ...item, signer: line[Math.max(depth - 1, 0)].key }));
  const listOf = (owner, given) => ({ ...crl(owner, given), signer: owner.key });
  const lists = line.slice(0, -2).map((owner) => listOf(owner));
  const scope = { indirect: true, relative: 'OU=1', reasons: [1, 2, 3, 4, 5, 6, 7, 8] };
  const points = [{ relative: 'OU=1', issuer: issuer.subject }];
  if (number % 2)
    items.splice(-1, 1, { ...certificate('Leaf', issuer, { serial: 9, points }), signer: issuer.key });
  const revoked = (reason) => [
    { serial: 9, reason },
    { serial: 9, reason: 1, issuer: 'Other' },
  ];
  if (number % 2)
    lists.push(
      listOf(issuer, { scope, revoked: revoked(6) }),
      listOf(issuer, { scope, number: 2, base: 1, revoked: revoked(8) }),
    );
  else lists.push(listOf(issuer, { revoked: [{ serial: 8, reason: 1 }] }));
  return { items, lists, options };
}

function changed({ der: encoded, signer }, donor, isSignedAgain, random) {
  const { body, algorithm, signature } = partsOf(encoded);
  const other = random.below(3)
    ? mutateTree(parseTree(body), parseTree(donor.der), random)
    : mutateBytes(Buffer.from(body), random);
  return der.encode(
    der.sequence(other, algorithm, der.bitString(isSignedAgain ? sign(null, other, signer) : signature)),
  );
}

/** Whether node:crypto could read the path, and so confirm it. */
function confirm(chain) {
  let theirs;
  try {
    theirs = chain.map((each) => new X509Certificate(each.der));
  } catch {
    return false;
  }
  for (const [depth, { validFrom, validTo }] of theirs.entries()) {
    assert.ok(!(new Date(validFrom) > NOW || new Date(validTo) < NOW), 'a certificate is out of date');
    if (depth === 0) continue;
    const { body, signature } = partsOf(chain[depth - 1].der);
    assert.ok(verify(null, body, chain[depth].publicKey.toKeyObject(), signature), 'a signature is bad');
  }
  return true;
}

/** Throws unless the answer is a KeyslotError, or a path from that leaf to that root whose signatures and dates hold. */
export async function judgeChain(number) {
  const random = randomSource(number);
  const chosen = random.below(CHAINS);
  const { items, lists, options } = (samples[chosen] ??= sampleNumber(chosen));
  const all = [...items, ...lists];
  const [victim, isSignedAgain] = [random.pick(all), random.below(5) > 0];
  const mutant = changed(victim, random.pick(all), isSignedAgain, random);
  const [[root, ...below], crls] = [items, lists].map((group) =>
    group.map((each) => (each === victim ? mutant : each.der)),
  );
  const leaf = below.pop();
  const validate = (given) =>
    createTrustStore(keys, root).validate(leaf, { ...options, intermediates: below, crls: given, at: NOW });
  let chain;
  try {
    ({ chain } = await validate(crls));
  } catch (error) {
    if (error instanceof KeyslotError && error.code !== 'PACK_FAILED') return 'refused';
    throw error.cause ?? error;
  }
  const starts = (input, { der: own }) => Buffer.from(input).includes(Buffer.from(own));
  assert.ok(starts(leaf, chain[0]) && starts(root, chain.at(-1)), 'the path has other ends');
  const isForged = !isSignedAgain && !starts(mutant, victim);
  // After a change of keys, the CA's other CRL can make this one needless.
  if (isForged && lists.includes(victim))
    await assert.doesNotReject(validate(crls.filter((each) => each !== mutant)), 'a forged CRL was believed');
  return confirm(chain) ? 'compared' : 'accepted';
}
