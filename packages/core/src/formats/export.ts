import { asBytes, isGenerator, unshared } from '../bytes/snapshot.js';
import { encode, withEncoded } from '../der/writer.js';
import { asKeyslotError, disarmIfPromise, KeyslotError, quote } from '../errors.js';
import type { ExportOptions } from '../key/export-options.js';
import { toJwk } from '../key/jwk.js';
import { Key } from '../key/key.js';
import { enforceKeyPolicy, type KeyState, requirePart, typeOf } from '../key/state.js';
import { requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';
import { includesName } from '../settings/policy.js';
import { suggest } from '../settings/suggest.js';
import { checkOptions } from '../settings/validate.js';
import { FORMAT_HINTS, hintError } from '../text/format-hints.js';
import { encodePem } from '../text/pem.js';
import type { Task } from '../toolkit/tasks.js';
import type { Entry } from './entry.js';
import { checkExportOptions, type Exporter, isAsn1 } from './export-checks.js';
import type { Bundle, Format, WriteContext, Written } from './format.js';
import { markedKey, MarkLosses, refusedLoss } from './marks.js';
import type { OutputInfo } from './outputs.js';
import { structureOf } from './structures.js';

function raw(state: KeyState, part: 'private' | 'public', options: ExportOptions): Uint8Array {
  requirePart(state, part, `write raw ${part} bytes`);
  const slot = part === 'private' ? Slots.getPrivKey : Slots.getPubKey;
  return new Uint8Array(requireSlot(state.method, slot, 'be written as raw bytes')(state.data, options));
}

function loser(host: Exporter, key: Key | undefined, { allowLoss }: ExportOptions): WriteContext['lose'] {
  return (what) => {
    const loss = `Writing this${key ? ` ${key.algorithm} key` : ''} in that format loses ${what}.`;
    if (!allowLoss) throw refusedLoss(loss);
    host.warn({ code: 'loss', message: loss });
  };
}

/** Core's own formats, which are never encrypted. */
function writePlain(host: Exporter, key: Key, options: ExportOptions): Written | undefined {
  const state = Key.stateOf(key);
  const { format = 'pem', type } = options;
  if (format === 'der') return encode(structureOf(state, options).value);
  if (format === 'raw-public' || format === 'raw-private')
    return raw(state, format === 'raw-public' ? 'public' : 'private', options);
  if (format === 'jwk') {
    const isPrivate = type === undefined ? typeOf(state) === 'private' : type === 'pkcs8';
    return toJwk(state, isPrivate ? 'private' : 'public', loser(host, key, options), options);
  }
  if (format !== 'pem') return undefined;
  const { label, value } = structureOf(state, options);
  return withEncoded(value, (der) => encodePem(label, der));
}

function unwritable(host: Exporter, { format = 'pem', passphrase }: ExportOptions): KeyslotError {
  const isEncrypting = passphrase !== undefined;
  const hint = FORMAT_HINTS.find(({ writes, shape }) =>
    isEncrypting && isAsn1(format) ? shape === 'encrypted' : writes === format,
  );
  if (hint && !host.registry.loadedPacks.includes(hint.pack ?? '')) return hintError(hint, []);
  const choices = host
    .outputs()
    .filter(({ type, encrypts }) => type === undefined && (encrypts || !isEncrypting));
  if (!isAsn1(format) && choices.some((output) => output.format === format))
    return new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `The format ${quote(format)} cannot hold what it was given.`,
    );
  const advice = suggest(
    format,
    [...choices.map((output) => output.format), 'der'].filter((name) => name !== format),
  );
  return new KeyslotError(
    'UNSUPPORTED_FORMAT',
    `No loaded pack can ${isEncrypting ? 'encrypt' : 'write'} the format ${quote(format)}. ${advice}`,
  );
}

/** The key as a writer may see it. One that is asked for the public half cannot leak what it never gets. */
function handedOver(key: Key, { type }: ExportOptions, output: OutputInfo | undefined): Key {
  if (output?.algorithms && !includesName(output.algorithms, key.algorithm))
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      `The format ${output.format} holds ${output.algorithms.join(', ')} keys, and this one is ${key.algorithm}.`,
    );
  const holdsPrivate = output?.holds.includes('private') ?? true;
  const isPublicOnly = type === 'spki' || (type === undefined && !holdsPrivate);
  const handed = isPublicOnly && key.type === 'private' ? key.publicKey() : key;
  const purpose = `write ${output?.format ?? 'it'}`;
  if (type === 'pkcs8' || handed.type === 'private') requirePart(Key.stateOf(handed), 'private', purpose);
  if (!output || output.holds.includes(handed.type)) return handed;
  for (const part of ['public', 'private'] as const)
    if (output.holds.includes(part)) requirePart(Key.stateOf(handed), part, purpose);
  throw new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `The format ${output.format} cannot hold a ${handed.type} key.`,
  );
}

function* finished(result: Written | undefined): Task<Written | undefined> {
  return isGenerator(result) ? ((yield* result) as Written | undefined) : result;
}

function* writeWith(
  format: Format,
  bundle: Bundle,
  options: ExportOptions,
  host: Exporter,
): Task<Written | undefined> {
  const contextFor = (key: Key | undefined): WriteContext => ({
    services: host.services(),
    plaintext: (chosen = key) => encode(structureOf(Key.stateOf(chosen), options).value),
    lose: loser(host, key, options),
    warn: host.warn,
  });
  const [first, ...others] = bundle.keys;
  const isLone = first !== undefined && others.length === 0 && bundle.certificates.length === 0;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called on the format below
  const write = (format.write as { task?: Format['write'] } | undefined)?.task ?? format.write;
  const writeOne = (key: Key) => finished(write?.call(format, key, options, contextFor(key)));
  if (isLone && write) return yield* writeOne(first);
  if (format.writeAll) return yield* finished(format.writeAll(bundle, options, contextFor(first)));
  const texts = [];
  for (const key of bundle.keys) texts.push(yield* writeOne(key));
  return bundle.certificates.length === 0 && texts.every((text) => typeof text === 'string')
    ? texts.join('')
    : undefined;
}

function* writeBundle(host: Exporter, given: Bundle, options: ExportOptions): Task<Written> {
  checkOptions(options, host.registry.optionNames().export, 'the options of export', 'INVALID_ARGUMENT');
  const { format: name = 'pem', passphrase } = options;
  const output = host.outputs().find(({ format, type }) => format === name && type === undefined);
  for (const key of given.keys) enforceKeyPolicy(Key.stateOf(key), host.services());
  checkExportOptions(host, given.keys, options, output);
  const [first, second] = given.keys;
  const plain = first && !second && passphrase === undefined ? writePlain(host, first, options) : undefined;
  if (plain !== undefined) {
    const losses = new MarkLosses(options.allowLoss);
    if (options.type !== 'parameters') losses.settle(given);
    losses.enforce(host.warn);
    return plain;
  }

  const keys = given.keys.map((key) => handedOver(key, options, output));
  const several = output?.several ?? false;
  if (second && (several === 'public' ? keys.some(({ type }) => type !== 'public') : !several)) {
    const message = `The format ${quote(name)} holds one ${several ? 'private ' : ''}key, and there are ${keys.length} keys.`;
    throw new KeyslotError('AMBIGUOUS', message);
  }
  for (const format of host.formats()) {
    const declared = format.writes?.find((each) => each.format === name);
    if (
      (format.writes && !declared) ||
      (passphrase !== undefined && !format.encrypts && !declared?.needsPassphrase)
    )
      continue;
    try {
      const losses = new MarkLosses(options.allowLoss);
      const bundle = losses.settle({ ...given, keys }, declared?.keeps);
      const written = yield* writeWith(format, bundle, options, host);
      if (disarmIfPromise(written)) throw new TypeError('A format must write synchronously.');
      if (written === undefined) continue;
      losses.enforce(host.warn);
      const bytes = asBytes(written);
      return bytes ? unshared(ArrayBuffer.isView(written) ? (written as Uint8Array) : bytes) : written;
    } catch (error) {
      throw asKeyslotError(error, `writing ${format.name}`);
    }
  }
  throw unwritable(host, options);
}

export function exportKey(host: Exporter, key: Key, options: ExportOptions): Task<Written> {
  return writeBundle(host, { keys: [key], certificates: [] }, options);
}

/** Where the format holds no certificates, each gives its key. An entry that cannot be written stops them all. */
export function exportEntries(
  host: Exporter,
  entries: readonly Entry[],
  options: ExportOptions,
): Task<Written> {
  const wanted = (options as ExportOptions | undefined)?.format;
  const holdsCertificates = host
    .outputs()
    .some(({ format, holds }) => format === wanted && holds.includes('certificate'));
  const keys: Key[] = [];
  const certificates: Bundle['certificates'][number][] = [];
  for (const { kind, key, der, error, alias, marks } of entries) {
    if (holdsCertificates && kind === 'certificate' && der && error?.code !== 'POLICY')
      certificates.push({ der, key, alias, marks });
    else if (key && !(holdsCertificates && der)) keys.push(markedKey(key, marks));
    else
      throw (
        error ??
        new KeyslotError('UNSUPPORTED_OPERATION', `The format ${quote(wanted)} cannot hold a ${kind}.`)
      );
  }
  return writeBundle(host, { keys, certificates }, options);
}
