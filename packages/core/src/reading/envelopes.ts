import { equal } from '../bytes/bytes.js';
import { unshared } from '../bytes/snapshot.js';
import { decodeBer } from '../der/ber.js';
import { decodePkcs8 } from '../envelope/pkcs8.js';
import { decodeSpki } from '../envelope/spki.js';
import { locatePublicKey } from '../envelope/x509.js';
import { asKeyslotError, ensureValid } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { sameKey } from '../key/compare.js';
import { decodePublic, type KeyState, publicParts } from '../key/state.js';
import { methodForOid } from '../methods/hints.js';
import { requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import type { BinaryBlock } from '../text/block.js';
import type { DecodeContext } from './context.js';

const ITEM_LABELS = {
  certificate: ['CERTIFICATE', 'X509 CERTIFICATE', 'TRUSTED CERTIFICATE'],
  request: ['CERTIFICATE REQUEST', 'NEW CERTIFICATE REQUEST'],
  crl: ['X509 CRL'],
};

function publicState(spki: Uint8Array, { registry, services }: DecodeContext): KeyState {
  return decodeBer(spki, services.limits, (der) => {
    const parts = decodeSpki(der, services.limits);
    const method = methodForOid(registry, parts.oid);
    return decodeBer(parts.key, services.limits, (key) =>
      decodePublic(method, { parameters: parts.parameters, key }, services),
    );
  });
}

function privateState(pkcs8: Uint8Array, { registry, services }: DecodeContext): KeyState {
  const { oid, parameters, key, publicKeyBits } = decodePkcs8(pkcs8, services.limits);
  const method = methodForOid(registry, oid);
  const decode = requireSlot(method, Slots.privDecode, 'be read as private keys');
  const data = decodeBer(key, services.limits, (der) => decode({ parameters, key: der }, services));
  const state: KeyState = { method, type: 'private', data, source: pkcs8 };
  const own = publicKeyBits && publicParts(state);
  // wolfSSL leaves out the BIT STRING's count of unused bits.
  if (own && !equal(own.key, publicKeyBits)) {
    const stated = decodePublic(
      method,
      { parameters: own.parameters, key: publicKeyBits.subarray(1) },
      services,
    );
    ensureValid(
      sameKey(state, stated, services),
      'the public key stored beside the private key is not its own',
    );
  }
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
