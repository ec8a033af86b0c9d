import { equal } from '../bytes/bytes.js';
import { flattened, snapshot } from '../bytes/snapshot.js';
import { asKeyslotError, badSignature, KeyslotError } from '../errors.js';
import type { Entry } from '../formats/entry.js';
import { dataOf } from '../key/data.js';
import type { Keyslot } from '../keyslot.js';
import type { Data, Stream } from '../methods/signing.js';
import { inputsIn, isKey, type Source } from '../reading/source.js';
import { enforceLimit } from '../settings/limits.js';
import { checkOptions } from '../settings/validate.js';
import { DataStream } from '../toolkit/stream.js';
import { holdsMore } from './armour.js';
import {
  formatNamed,
  refuseForeign,
  refuseMixed,
  signatureBytes,
  type SignatureFormat,
  signatureFormatOf,
  signatureFormats,
} from './formats.js';
import { raw } from './raw.js';
import { type ChainOptions, Trust } from './trust.js';
import type { SignFileOptions, VerifiedFile, VerifyFileOptions } from './types.js';

const SHARED_OPTIONS = {
  signOptions: ['key', 'format', 'certificate', 'signature'],
  verifyOptions: ['data', 'key', 'trust', 'validation', 'anySigner', 'certificates', 'format', 'signature'],
};

/** An option of another format would be dropped in silence. */
function checkFileOptions(
  keys: Keyslot,
  format: SignatureFormat,
  use: keyof typeof SHARED_OPTIONS,
  options: object,
): void {
  const namesOf = (each: SignatureFormat) => [...SHARED_OPTIONS[use], ...Object.keys(each[use] ?? {})];
  const all = signatureFormats(keys).flatMap((each) => namesOf(each.format));
  checkOptions(options, [...new Set(all)], 'the options', 'INVALID_ARGUMENT');
  for (const [name, value] of Object.entries(options) as [string, unknown][]) {
    if (value === undefined) continue;
    if (
      !namesOf(format).includes(name) ||
      (name.startsWith('certificate') && SHARED_OPTIONS[use].includes(name) && !format.takesCertificates)
    )
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        `A ${format.name} signature does not take the option "${name}". Leave it out.`,
      );
    const spec = format[use]?.[name];
    if (spec && typeof value !== (spec.type ?? 'string'))
      throw new KeyslotError('INVALID_ARGUMENT', `The option "${name}" must be a ${spec.type ?? 'string'}.`);
  }
}

function certificatesIn(keys: Keyslot, sources: Source | readonly Source[]): Entry[] {
  return sources === undefined ? [] : inputsIn(sources).flatMap((each) => certificatesOfInput(keys, each));
}

/** A locked key beside its certificates does no harm. */
function certificatesOfInput(keys: Keyslot, source: Source): Entry[] {
  const entries = keys.read(source).flatMap((entry) => entry.certificates?.() ?? [entry]);
  const hasAny = entries.some(({ der }) => der);
  const error = entries.find(({ error: fault, der, lock }) => fault && !der && !(lock && hasAny))?.error;
  if (error)
    throw new KeyslotError(error.code, `Cannot read the certificates. ${error.message}`, { cause: error });
  if (entries.some(({ der, inComment }) => der && inComment))
    throw new KeyslotError(
      'MALFORMED',
      'A certificate starts inside a comment. Remove either it or the comment sign.',
    );
  return entries;
}

/** Runs `work` on a stream of the data, and closes that whatever happens. */
function withStream<T>(
  keys: Keyslot,
  data: unknown,
  work: (open: () => DataStream) => Promise<T>,
): Promise<T> {
  return KeyslotError.traced(async () => {
    signatureFormats(keys);
    const { services, advice } = keys.streamSettings();
    const own = data === undefined ? undefined : dataOf(data, services, () => advice);
    const stream = ArrayBuffer.isView(own) ? new DataStream(own, services, advice) : own;
    try {
      return await work(() => stream ?? (dataOf(data, services, () => advice) as DataStream));
    } catch (error) {
      throw asKeyslotError(error, 'handling a signature');
    } finally {
      stream?.close();
    }
  });
}

/** Signs data of any size, and gives what goes into a signature file: text or bytes, as the format has it. */
export function signFile(
  keys: Keyslot,
  data: Data,
  given: SignFileOptions,
): Promise<string | Uint8Array<ArrayBuffer>> {
  return withStream(keys, data, async (open) => {
    if (!isKey((given as Partial<SignFileOptions> | undefined)?.key))
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        'Give the Key that signs, as in signFile(keys, data, { key }).',
      );
    const format = formatNamed(keys, given.format ?? raw.name);
    checkFileOptions(keys, format, 'signOptions', flattened(given));
    const [key, certificates] = [keys.readKey(given.key), certificatesIn(keys, given.certificate)];
    const options = snapshot({ ...flattened(given), signature: flattened(given.signature) });
    return (await format.sign({ key, data: open(), certificates, options }, keys)) as
      string | Uint8Array<ArrayBuffer>;
  });
}

async function assertSameContent(data: Stream, content: Uint8Array): Promise<void> {
  let [at, isSame] = [0, true];
  for await (const chunk of data)
    if (!(isSame = equal(chunk, content.subarray(at, (at += chunk.length))))) break;
  if (!isSame || at !== content.length)
    throw badSignature('the data is not the content that the signature holds');
}

/** Resolves if a signer whom you trust has signed the data, and otherwise rejects. It never gives `false`. */
export function verifyFile(
  keys: Keyslot,
  signature: string | ArrayBufferView | ArrayBuffer,
  given: VerifyFileOptions,
): Promise<VerifiedFile> {
  const all = flattened(given);
  const { data, ...rest } = all;
  return withStream(keys, data, async (open) => {
    // A file that was not found must not let a signature pass on its own content.
    if (data === undefined && 'data' in all)
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        'The data is undefined. For a signature that holds its content, leave that option out.',
      );
    const bytes = signatureBytes(signature);
    const { services } = keys.streamSettings();
    enforceLimit(services.limits, 'maxInputBytes', bytes.length, 'The size of the signature');
    const told = rest.format === undefined ? signatureFormatOf(keys, bytes) : formatNamed(keys, rest.format);
    if (!told) refuseForeign(keys, bytes);
    else if (rest.format === undefined) refuseMixed(keys, bytes);
    const format = told ?? raw;
    checkFileOptions(keys, format, 'verifyOptions', rest);
    const { validation } = rest as ChainOptions;
    const options = snapshot({
      ...rest,
      signature: flattened(rest.signature),
      ...(validation && { validation: flattened(validation) }),
    });
    const certificates = certificatesIn(keys, options.certificates);
    const trust = new Trust(keys, options, format, certificates);
    const stream = data === undefined ? undefined : open();
    const request = {
      signature: bytes,
      data: stream,
      trusted: trust.listed,
      certificates,
      options,
      accept: trust.accept,
      streamOf: (content: Uint8Array) => new DataStream(content, services, ''),
    };
    const { signers, content, notChecked = [] } = await format.verify(request, keys);
    if (signers.length === 0) throw badSignature('it has no signer');
    if (!signers.every((signer) => trust.hasAccepted(signer)) || !(content ?? stream?.isUsed))
      throw new KeyslotError(
        'PACK_FAILED',
        `The ${format.name} format gave a signer that it had not asked about, or verified no data.`,
      );
    if (content && stream) await assertSameContent(stream, content);
    const beside = holdsMore(bytes) ? ['what else its file holds'] : [];
    return { format: format.name, signers, content, notChecked: [...notChecked, ...beside] };
  });
}
