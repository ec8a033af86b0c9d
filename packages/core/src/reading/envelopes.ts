import { equal } from '../bytes/bytes.js';
import { unshared } from '../bytes/snapshot.js';
import { decodeBer } from '../der/ber.js';
import { decodePkcs8 } from '../envelope/pkcs8.js';
import { decodeSpki } from '../envelope/spki.js';
import { locatePublicKey } from '../envelope/x509.js';
import { asKeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { type KeyState, publicParts } from '../key/state.js';
import type { BinaryBlock } from '../text/block.js';
import type { DecodeContext } from './context.js';
import { decodeParts, ensureOwnPublicKey } from './key-parts.js';

const ITEM_LABELS = {
  certificate: ['CERTIFICATE', 'X509 CERTIFICATE', 'TRUSTED CERTIFICATE'],
  request: ['CERTIFICATE REQUEST', 'NEW CERTIFICATE REQUEST'],
  crl: ['X509 CRL'],
};

function publicState(spki: Uint8Array, context: DecodeContext): KeyState {
  const { limits } = context.services;
  const { oid, parameters, key } = decodeBer(spki, limits, (der) => decodeSpki(der, limits));
  return decodeParts({ type: 'public', oid, parameters, key }, context);
}

function privateState(pkcs8: Uint8Array, context: DecodeContext): KeyState {
  const { oid, parameters, key, publicKeyBits } = decodePkcs8(pkcs8, context.services.limits);
  const state = decodeParts({ type: 'private', oid, parameters, key }, context, pkcs8);
  // wolfSSL leaves out the BIT STRING's count of unused bits.
  if (publicKeyBits && !equal(publicParts(state).key, publicKeyBits))
    ensureOwnPublicKey(state, publicKeyBits.subarray(1), context.services);
  return state;
}

export function readSpki(block: BinaryBlock, context: DecodeContext): Entry {
  context.expectLabel(block, 'PUBLIC KEY');
  const key = context.makeKey(publicState(block.bytes, context));
  return { kind: 'public', format: 'SPKI', label: block.label, line: block.line, key };
}

export function readPkcs8(block: BinaryBlock, context: DecodeContext): Entry {
  context.expectLabel(block, 'PRIVATE KEY');
  const key = context.makeKey(
    decodeBer(block.bytes, context.services.limits, (der) => privateState(der, context)),
  );
  return { kind: 'private', format: 'PKCS#8', label: block.label, line: block.line, key };
}

export function readItem(block: BinaryBlock, context: DecodeContext): Entry {
  const { label, line } = block;
  // In a joined file, the memory beside it may hold a private key.
  const der = unshared(block.bytes);
  const { kind, spki } = locatePublicKey(der, context.services.limits);
  context.expectLabel(block, ...ITEM_LABELS[kind]);
  const format = kind === 'request' ? 'PKCS#10' : 'X.509';
  try {
    // The key gets a copy, because the caller gets `der`.
    return {
      kind,
      format,
      label,
      line,
      der,
      key: spki && context.makeKey(publicState(spki.slice(), context)),
    };
  } catch (error) {
    return { kind, format, label, line, der, error: asKeyslotError(error, 'reading a public key') };
  }
}
