import assert from 'node:assert/strict';
import { createPrivateKey, createPublicKey } from 'node:crypto';
import { allPacks, createKeyslot, itemOf, KeyslotError, summarize } from 'keyslot';

const MOST_COMPARED_BYTES = 65_536;

const keys = createKeyslot({
  packs: allPacks,
  // A sound key may cost milliseconds, so thousands of them would pass for a hang.
  limits: { maxEntries: 500, maxKdfIterations: 10_000, maxKdfMemoryBytes: 2 ** 21, maxBcryptRounds: 2 },
});

/** PACK_FAILED is how core wraps a stray exception, so it is a finding too. */
function assertOrderly(error) {
  if (!(error instanceof KeyslotError) || error.code === 'PACK_FAILED') throw error.cause ?? error;
}

const orderly = (action) => Promise.resolve().then(action).catch(assertOrderly);

/** A DSA key whose y is wrong is written only in the form that keeps y. */
function exported(key) {
  try {
    return key.export();
  } catch (error) {
    if (key.algorithm !== 'DSA' || error.code !== 'INVALID_KEY') throw error;
    return key.export({ type: 'traditional' });
  }
}

function nodeReading(input, { type, format }) {
  const isBytes = ArrayBuffer.isView(input);
  const der = { 'PKCS#8': 'pkcs8', SPKI: 'spki', 'PKCS#1': 'pkcs1', SEC1: 'sec1' }[format];
  const source =
    typeof input === 'string'
      ? input
      : { key: input, format: isBytes ? 'der' : 'jwk', type: isBytes ? der : undefined };
  try {
    if (type === 'public') return [createPublicKey(source).export({ type: 'spki', format: 'pem' })];
    const secret = createPrivateKey(source);
    const half = createPublicKey(secret).export({ type: 'spki', format: 'pem' });
    // Node drops a JWK's further primes, and a DSA key's y from PKCS#8.
    return input.oth || format === 'traditional'
      ? [half]
      : [half, secret.export({ type: 'pkcs8', format: 'pem' })];
  } catch {
    return undefined;
  }
}

function assertSameKey(other, key, who) {
  const written = (each) =>
    each.type === 'parameters'
      ? each.export()
      : each.export({ type: 'traditional', canonical: true, privateForm: 'expanded' });
  assert.ok(other.equals(key) && written(other) === written(key), `${who} gives another key`);
}

/** Throws unless the input gives only KeyslotErrors and sound keys. Returns how far it got. */
export async function judge(input, isThorough) {
  const entries = await keys.unlock(input, 'sesame').catch((error) => [{ kind: 'unknown', error }]);
  let outcome = 'refused';
  for (const entry of entries) {
    const { key, error } = entry;
    if (error) assertOrderly(error);
    assert.notEqual(summarize(keys, entry).error?.code, 'PACK_FAILED');
    const item = itemOf(keys, entry);
    await orderly(() => item?.printSignature());
    await orderly(() => item?.kind === 'crl' && [...item.revoked(), ...item.extensions]);
    if (!key) continue;
    outcome = 'accepted';
    await orderly(() => item?.verify(key));
    await orderly(() => entry.signed?.verify(entry.signed.signer()));
    key.print(key.type);
    assertSameKey(keys.read(exported(key))[0].key, key, 'exporting and reading again');
    if (isThorough) await orderly(() => key.check());

    const theirs =
      // OpenSSL takes many seconds over a number with a million leading zeros.
      !(input.length > MOST_COMPARED_BYTES) &&
      entries.length === 1 &&
      key.type !== 'parameters' &&
      !entry.encrypted
        ? nodeReading(input, { type: key.type, format: entry.format })
        : undefined;
    if (theirs === undefined) continue;
    outcome = 'compared';
    for (const other of theirs.map((pem) => keys.readKey(pem)))
      assertSameKey(other, other.type === 'public' ? key.publicKey() : key, 'node:crypto');
  }
  return outcome;
}
