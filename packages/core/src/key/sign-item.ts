import { snapshot } from '../bytes/snapshot.js';
import { type AlgorithmIdentifier, isAbsentOrNull } from '../der/reader.js';
import { encode, NULL } from '../der/writer.js';
import { badSignature, ensureValid, hasCode, KeyslotError } from '../errors.js';
import { unknownOid } from '../methods/hints.js';
import { MethodFlags } from '../methods/identity.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import type { Registry } from '../methods/registry.js';
import type {
  EncodeBody,
  ItemVerifyOutcome,
  SignatureAlgorithm,
  SignedParts,
  SignOptions,
  Stream,
} from '../methods/signing.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { bytesOf } from './data.js';
import { forged, gathered, signBytes, signingOptions, verifyBytes } from './sign.js';
import { type KeyState, requirePart } from './state.js';

function fits(
  { keyType, otherKeyTypes = [], accepts }: SignatureAlgorithm,
  { method, data }: KeyState,
  registry: Registry,
): boolean {
  return (
    [keyType, ...otherKeyTypes].some(
      (name) => name === method.pemStr || registry.findStr(name)?.id === method.id,
    ) &&
    (accepts?.(method.get(Slots.pkeyDetails)?.(data) ?? {}) ?? true)
  );
}

function identifierFor(state: KeyState, digest: string | undefined, registry: Registry): AlgorithmIdentifier {
  const { method } = state;
  const found = registry
    .signatures()
    .find((signature) => signature.digest === digest && fits(signature, state, registry));
  if (found)
    return {
      oid: found.oid,
      parameters: method.flags & MethodFlags.SIGPARAM_NULL ? encode(NULL) : undefined,
    };
  const message = `${nameOf(method)} keys have no signature algorithm${digest === undefined ? '' : ` with ${digest}. Use sha256`}.`;
  throw new KeyslotError('UNSUPPORTED_OPERATION', message);
}

/** OpenSSL's `ASN1_item_sign_ctx`. */
export async function signItem(
  state: KeyState,
  encodeBody: EncodeBody,
  given: SignOptions,
  registry: Registry,
  services: Services,
): Promise<SignedParts> {
  const itemSign = state.method.get(Slots.itemSign);
  if (!itemSign && !state.signer) requireSlot(state.method, Slots.sign, 'sign');
  // X.509 has one way to write r and s.
  const options = signingOptions(state, { ...given, dsaEncoding: undefined }, services);
  const done = (await itemSign?.(state.data, { options, encodeBody }, services)) ?? { outcome: 2 };
  if (done.outcome === 1) return { body: done.body, algorithm: done.algorithm, signature: done.signature };
  const algorithm = done.outcome === 3 ? done.algorithm : identifierFor(state, options.digest, registry);
  const declared = registry.findSignature(algorithm.oid);
  if (declared?.accepts && !fits(declared, state, registry))
    throw new KeyslotError('UNSUPPORTED_OPERATION', `This key does not make ${declared.name} signatures.`);
  const body = bytesOf(encodeBody(algorithm), 'body');
  const chosen = done.outcome === 3 ? done.options : options;
  const signature = await signBytes(state, body, chosen, services);
  if (state.type === 'private' && state.method.get(Slots.verify)) {
    // An item outlives the moment, so it is worth knowing now that the key's halves belong together.
    await verifyBytes(state, body, signature, chosen, services).catch((error: unknown) => {
      ensureValid(!hasCode(error, 'BAD_SIGNATURE'), 'its own public key does not verify what it signs');
      throw error;
    });
  }
  return { body, algorithm, signature };
}

/** OpenSSL's `ASN1_item_verify_ctx`. */
export async function verifyItem(
  state: KeyState,
  given: Omit<SignedParts, 'body'>,
  body: Uint8Array | Stream,
  options: SignOptions,
  registry: Registry,
  services: Services,
): Promise<void> {
  const item = {
    algorithm: snapshot(given.algorithm),
    signature: bytesOf(given.signature, 'signature'),
  };
  const { method } = state;
  const { oid, parameters } = item.algorithm;
  requirePart(state, 'public', 'verify');
  const declared = registry.findSignature(oid);
  if (!declared) throw unknownOid(registry, oid, 'signature algorithm');
  if (!fits(declared, state, registry))
    throw badSignature(
      `it is ${declared.name}, which ${declared.accepts ? 'such ' : ''}${nameOf(method)} keys do not make`,
    );
  // Options that changed the scheme could make a mislabelled signature pass.
  const stated = registry.optionNames().statedByItems(options);
  if (stated !== undefined)
    throw new KeyslotError(
      'INVALID_ARGUMENT',
      `A signed item states its own ${stated}. Leave that option out.`,
    );

  const itemVerify = declared.digest === undefined ? method.get(Slots.itemVerify) : undefined;
  if (!itemVerify && !isAbsentOrNull(parameters))
    throw badSignature(`${declared.name} takes no parameters, and it has some`);
  const ask = async (bytes: Uint8Array) =>
    itemVerify
      ? await itemVerify(state.data, { ...item, body: bytes }, services, options)
      : ({ outcome: 2, options: { digest: declared.digest } } as const);
  const isWhole = ArrayBuffer.isView(body);
  // A slot that only chooses the scheme does not need a stream's bytes.
  const chosen = !isWhole && method.get(Slots.verifyStream) ? await ask(new Uint8Array()) : undefined;
  const data = isWhole || chosen?.outcome === 2 ? body : await gathered(body);
  const done = ArrayBuffer.isView(data) ? await ask(data) : (chosen as ItemVerifyOutcome);
  if (done.outcome === 2)
    await verifyBytes(state, data, item.signature, { ...options, ...done.options }, services);
  else if ((done.valid as unknown) !== true) throw forged();
}
