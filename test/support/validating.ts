import { createTrustStore, KeyslotError } from 'keyslot';
import { keys as everyPack } from './index.js';
import { authority, certificate, NOW } from './pki.js';

const inputs = (items) => items?.map((item) => item.pem ?? item);

/** The path, or the error. */
export function outcome(leaf, roots, { keys = everyPack, intermediates, crls, ...options } = {}) {
  const settings = {
    purpose: 'any',
    at: NOW,
    intermediates: inputs(intermediates),
    crls: inputs(crls),
    ...options,
  };
  return createTrustStore(keys, inputs(roots))
    .validate(leaf.pem ?? leaf, settings)
    .catch((error) => (error instanceof KeyslotError ? error : Promise.reject(error)));
}

/** "ok", or the reason and the subject at fault, or any other error's code. */
export async function verdict(...given) {
  const found = await outcome(...given);
  if (!found.code) return 'ok';
  return found.code === 'UNTRUSTED'
    ? `${found.reason} ${found.certificate.subject.replace(/^CN=/, '')}`.trim()
    : found.code;
}

/** Certificates named Root, A, B… and Leaf, each issued by the one before. */
export function line(...specs) {
  const made = [];
  for (const [depth, spec] of specs.entries()) {
    const isLeaf = depth === specs.length - 1;
    const subject =
      spec.subject ?? (isLeaf ? 'Leaf' : depth === 0 ? 'Root' : String.fromCharCode(64 + depth));
    made.push((isLeaf ? certificate : authority)(subject, made.at(-1), { key: `key ${depth}`, ...spec }));
  }
  return made;
}

export function verdictOfLine(specs, options) {
  const [root, ...below] = line(...specs);
  return verdict(below.at(-1), [root], { intermediates: below.slice(0, -1), ...options });
}
