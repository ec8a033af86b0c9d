import type { AlgorithmIdentifier } from '../der/reader.js';
import { KeyslotError } from '../errors.js';
import type { Registry } from '../methods/registry.js';
import type { SignatureInfo, SignatureStrength } from '../methods/signing.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { indentLines, printBytes } from '../toolkit/print.js';

const TLS_DIGESTS = ['sha1', 'sha256', 'sha384', 'sha512'];

/** An item whose signature cannot be understood is still described. */
function ifUnderstood<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof KeyslotError) return undefined;
    throw error;
  }
}

function lookUp(registry: Registry, oid: string) {
  const declared = registry.findSignature(oid);
  return { declared, method: declared && registry.findWithEngine({ name: declared.keyType })?.method };
}

export function signatureInfo(
  algorithm: AlgorithmIdentifier,
  registry: Registry,
  services: Services,
): SignatureInfo {
  const { oid } = algorithm;
  const { declared, method } = lookUp(registry, oid);
  const digest = declared?.digest;
  const strength = ifUnderstood((): SignatureStrength | undefined =>
    digest === undefined
      ? method?.get(Slots.siginfSet)?.(algorithm, services)
      : { securityBits: services.digests.byName(digest).securityBits, tls: TLS_DIGESTS.includes(digest) },
  );
  return {
    oid,
    name: declared?.name ?? oid,
    keyType: declared?.keyType,
    digest,
    securityBits: 0,
    tls: false,
    ...strength,
    valid: strength !== undefined,
  };
}

/** OpenSSL's `X509_signature_print`. */
export function printSignature(
  algorithm: AlgorithmIdentifier,
  signature: Uint8Array,
  registry: Registry,
  services: Services,
): string {
  const { declared, method } = lookUp(registry, algorithm.oid);
  const value =
    ifUnderstood(() => method?.get(Slots.sigPrint)?.(algorithm, signature, services)) ??
    printBytes('', signature, 18);
  return indentLines(`Signature Algorithm: ${declared?.name ?? algorithm.oid}\nSignature Value:${value}`, 4);
}
