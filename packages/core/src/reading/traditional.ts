import { toHex } from '../bytes/bytes.js';
import { berToDer } from '../der/ber.js';
import { asKeyslotError, hasCode, KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import type { KeyState } from '../key/state.js';
import { methodForName, missingPack } from '../methods/hints.js';
import { type KeyMethod, nameOf } from '../methods/key-method.js';
import type { Variant } from '../methods/declarations.js';
import type { Registry } from '../methods/registry.js';
import { type KeyType, Slots } from '../methods/slots.js';
import type { BinaryBlock } from '../text/block.js';
import type { DecodeContext } from './context.js';
import { decodeMended, isNotUnderstood } from './key-parts.js';

interface Form {
  method: KeyMethod;
  type: KeyType;
}

const SUFFIXES = { private: 'PRIVATE KEY', public: 'PUBLIC KEY', parameters: 'PARAMETERS' } as const;
const DECODERS = { private: Slots.oldPrivDecode, public: Slots.oldPubDecode, parameters: Slots.paramDecode };
const TYPES = ['private', 'public', 'parameters'] as const;

/** Splits `RSA PRIVATE KEY` into its algorithm and type. */
export function parseLabel(label = ''): { name: string; type: KeyType } | undefined {
  const type = TYPES.find((candidate) => label.endsWith(SUFFIXES[candidate]));
  return type && { name: label.slice(0, -SUFFIXES[type].length).trim(), type };
}

function labelOf({ method, type }: Form): string {
  return `${nameOf(method)} ${SUFFIXES[type]}`;
}

function attempt(
  { method, type }: Form,
  bytes: Uint8Array,
  context: DecodeContext,
): KeyState | KeyslotError | undefined {
  const decode = method.get(DECODERS[type]);
  if (!decode) return undefined;
  const { services, parameters } = context;
  const inherited = parameters?.method === method ? parameters.data : undefined;
  try {
    return {
      method,
      type,
      data: decode(bytes, services, inherited),
      source: type === 'private' ? bytes : undefined,
    };
  } catch (error) {
    return asKeyslotError(error, `reading ${labelOf({ method, type })}`);
  }
}

/** Tries every method's decoders. An error other than `MALFORMED` means that one recognised the structure. */
function byStructure(bytes: Uint8Array, context: DecodeContext): KeyState | KeyslotError | undefined {
  const outcomes = context.registry
    .activeMethods()
    .flatMap((method) => TYPES.map((type) => attempt({ method, type }, bytes, context) ?? []))
    .flat();
  const decoded = outcomes.filter((outcome): outcome is KeyState => !(outcome instanceof KeyslotError));
  if (decoded.length === 0) {
    return outcomes.find(
      (outcome) =>
        outcome instanceof KeyslotError && outcome.code !== 'MALFORMED' && outcome.code !== 'PACK_FAILED',
    );
  }
  const plausible = decoded.filter(({ method, data }) => method.get(Slots.oldPlausible)?.(data) ?? true);
  if (plausible.length === 1) return plausible[0];
  const readings = (plausible.length > 0 ? plausible : decoded).map(labelOf).join(' or ');
  const message = `The data has no label that fits, and could be ${readings}. Put it in a PEM block with the right label.`;
  return new KeyslotError('AMBIGUOUS', message);
}

function labelVariant({ label }: BinaryBlock, registry: Registry): Variant | undefined {
  const variant = registry.findVariant(parseLabel(label)?.name ?? '');
  return variant?.isLabel ? variant : undefined;
}

/** The labels that fit what was read. */
function labelsFor(state: KeyState, block: BinaryBlock, registry: Registry): string[] {
  const { method, data, type } = state;
  const variant = labelVariant(block, registry);
  const details = variant && method.get(Slots.pkeyDetails)?.(data);
  const fits =
    variant?.base === method.pemStr &&
    Object.entries(variant?.settings ?? {}).every(([name, value]) => details?.[name] === value);
  return [labelOf(state), ...(variant && fits ? [`${variant.name} ${SUFFIXES[type]}`] : [])];
}

function claimedForm(block: BinaryBlock, { registry, expectedAlgorithm }: DecodeContext): Form | undefined {
  const claim = parseLabel(block.label);
  const named = (name: string | undefined) =>
    name === undefined ? undefined : registry.findWithEngine({ name })?.method;
  const method = claim && (named(claim.name) ?? named(labelVariant(block, registry)?.base));
  if (method) return { method, type: claim.type };
  return expectedAlgorithm === undefined
    ? undefined
    : { method: methodForName(registry, expectedAlgorithm), type: 'parameters' };
}

/** By the label, and failing that by the structure. */
function decode(
  block: BinaryBlock,
  tags: readonly number[],
  context: DecodeContext,
): KeyState | KeyslotError | undefined {
  const form = claimedForm(block, context);
  let outcome = form && attempt(form, block.bytes, context);
  if (outcome === undefined || (outcome instanceof KeyslotError && outcome.code === 'MALFORMED')) {
    const unloaded = form
      ? undefined
      : missingPack(context.registry, 'names', parseLabel(block.label)?.name ?? '');
    if (unloaded) throw unloaded;
    const guess = byStructure(block.bytes, context);
    outcome =
      guess instanceof KeyslotError || guess === undefined
        ? (outcome ?? missingPack(context.registry, 'shapes', toHex(Uint8Array.from(tags))) ?? guess)
        : guess;
  }
  return outcome;
}

/** Reads the forms that do not name their algorithm. */
export function readTraditional(
  block: BinaryBlock,
  tags: readonly number[],
  context: DecodeContext,
): Entry | undefined {
  const asDer = decode(block, tags, context);
  const isUnread = asDer === undefined || hasCode(asDer, 'MALFORMED');
  const bytes = isUnread ? berToDer(block.bytes, context.services.limits) : undefined;
  const outcome = bytes ? decode({ ...block, bytes }, tags, context) : asDer;
  if (outcome === undefined || isNotUnderstood(outcome)) {
    const mended = decodeMended({ type: 'private', key: block.bytes }, context, block.bytes);
    const { label, line } = block;
    if (mended) return { kind: 'private', format: 'traditional', label, line, key: context.makeKey(mended) };
  }
  if (outcome instanceof KeyslotError) throw outcome;
  if (outcome === undefined) return undefined;
  const { method, type } = outcome;
  context.expectLabel(block, ...labelsFor(outcome, block, context.registry));
  if (type === 'parameters') context.parameters = outcome;
  const format = type === 'parameters' ? undefined : (method.get(Slots.oldFormat) ?? 'traditional');
  return { kind: type, format, label: block.label, line: block.line, key: context.makeKey(outcome) };
}
