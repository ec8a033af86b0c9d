import { unshared } from '../bytes/snapshot.js';
import { encode, type Value, withEncoded } from '../der/writer.js';
import { encodePkcs8 } from '../envelope/pkcs8.js';
import { encodeSpki } from '../envelope/spki.js';
import { KeyslotError, quote } from '../errors.js';
import type { ExportOptions, ExportType } from '../key/export-options.js';
import { toJwk } from '../key/jwk.js';
import { Key } from '../key/key.js';
import { enforceKeyPolicy, type KeyState, oidOf, requirePart } from '../key/state.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import type { Registry } from '../methods/registry.js';
import { Slots } from '../methods/slots.js';
import type { Services } from '../services/services.js';
import { checkChoice, checkOptions } from '../settings/validate.js';
import { passphraseBytes } from '../text/passphrase.js';
import { encodePem } from '../text/pem.js';
import type { Warning } from '../warnings.js';
import type { Format } from './format.js';
import { FORMAT_HINTS, hintError } from './hints.js';

interface Structure {
  label: string;
  value: Value;
}

const DEFAULT_TYPES = { private: 'pkcs8', public: 'spki', parameters: 'parameters' } as const;

function spki(state: KeyState, options: ExportOptions): Structure {
  requirePart(state, 'public', 'write SPKI');
  const parts = requireSlot(state.method, Slots.pubEncode, 'be written as SPKI')(state.data, options);
  return { label: 'PUBLIC KEY', value: encodeSpki(oidOf(state.method), parts) };
}

function pkcs8(state: KeyState, options: ExportOptions): Structure {
  requirePart(state, 'private', 'write PKCS#8');
  const parts = requireSlot(state.method, Slots.privEncode, 'be written as PKCS#8')(state.data, options);
  return { label: 'PRIVATE KEY', value: encodePkcs8(oidOf(state.method), parts) };
}

/** As OpenSSL's `i2d_PrivateKey`, an algorithm with no traditional form gets the generic one. */
function traditional(state: KeyState, options: ExportOptions): Structure {
  const isPrivate = state.type === 'private';
  requirePart(state, 'public', 'write the traditional form');
  const write = state.method.get(isPrivate ? Slots.oldPrivEncode : Slots.oldPubEncode);
  if (!write) return isPrivate ? pkcs8(state, options) : spki(state, options);
  return {
    label: `${nameOf(state.method)} ${state.type.toUpperCase()} KEY`,
    value: write(state.data, options),
  };
}

function namedTraditional(state: KeyState, options: ExportOptions): Structure {
  const { method } = state;
  const type = options.type ?? '';
  if (
    method.get(Slots.oldFormat)?.replace('#', '').toLowerCase() !== type ||
    !method.get(Slots.oldPrivEncode)
  ) {
    const message = `${nameOf(method)} keys have no ${type} form. Write them as ${DEFAULT_TYPES[state.type]}.`;
    throw new KeyslotError('UNSUPPORTED_OPERATION', message);
  }
  if (!method.get(Slots.oldPubEncode)) requirePart(state, 'private', `write ${type}`);
  return traditional(state, options);
}

function parameters({ method, data }: KeyState, options: ExportOptions): Structure {
  const value = requireSlot(method, Slots.paramEncode, 'have separate parameters')(data, options);
  return { label: `${nameOf(method)} PARAMETERS`, value };
}

const STRUCTURES: Record<ExportType, (state: KeyState, options: ExportOptions) => Structure> = {
  spki,
  pkcs8,
  pkcs1: namedTraditional,
  sec1: namedTraditional,
  traditional,
  parameters,
};
const TYPES = Object.keys(STRUCTURES) as ExportType[];

function toPem({ label, value }: Structure): string {
  return withEncoded(value, (der) => encodePem(label, der));
}

function raw(state: KeyState, part: 'private' | 'public', options: ExportOptions): Uint8Array {
  requirePart(state, part, `write raw ${part} bytes`);
  const slot = part === 'private' ? Slots.getPrivKey : Slots.getPubKey;
  return new Uint8Array(requireSlot(state.method, slot, 'be written as raw bytes')(state.data, options));
}

/** A type that the format would ignore could bring out a private key when a public one was meant. */
function checkTypeFits({ type, format = 'pem' }: ExportOptions): void {
  const fitting =
    format === 'raw-public' ? ['spki'] : format === 'raw-private' ? ['pkcs8'] : ['spki', 'pkcs8'];
  if (type === undefined || format === 'pem' || format === 'der' || fitting.includes(type)) return;
  throw new KeyslotError(
    'INVALID_ARGUMENT',
    `The type ${type} does not go with the format ${quote(format)}. Leave it out.`,
  );
}

function checkEncryption(
  state: KeyState,
  options: ExportOptions,
  encryptionOptions: readonly string[],
): void {
  const { passphrase, type } = options;
  if (encryptionOptions.every((name) => options[name as keyof ExportOptions] === undefined)) return;
  if (!(typeof passphrase === 'string' || ArrayBuffer.isView(passphrase)) || passphrase.length === 0) {
    throw new KeyslotError('INVALID_ARGUMENT', 'Encrypting a key needs a passphrase that is not empty.');
  }
  if (typeof passphrase === 'string') passphraseBytes(passphrase).fill(0);
  requirePart(state, 'private', 'encrypt it');
  if (type === 'spki' || type === 'parameters') {
    throw new KeyslotError('INVALID_ARGUMENT', `The ${type} form holds no secrets and cannot be encrypted.`);
  }
}

function unwritable({ format = 'pem', passphrase }: ExportOptions): KeyslotError {
  const isPlainEncryption = passphrase !== undefined && (format === 'pem' || format === 'der');
  const hint = FORMAT_HINTS.find(({ writes, shape }) =>
    isPlainEncryption ? shape === 'encrypted' : writes === format,
  );
  if (hint) return hintError(hint, []);
  const verb = passphrase === undefined ? 'write' : 'encrypt';
  const choices =
    passphrase === undefined ? 'pem, der, jwk, raw-public, raw-private or openssh' : 'pem, der or openssh';
  return new KeyslotError(
    'UNSUPPORTED_FORMAT',
    `No loaded pack can ${verb} the format ${quote(format)}. Use ${choices}.`,
  );
}

export interface Exporter {
  readonly registry: Registry;
  services(): Services;
  formats(): readonly Format[];
  warn(warning: Warning): void;
}

function jwk(host: Exporter, state: KeyState, { type, allowLoss }: ExportOptions): unknown {
  return toJwk(
    state,
    type === 'spki' || (type !== 'pkcs8' && state.type !== 'private') ? 'public' : 'private',
    (what) => {
      const loss = `Writing this ${nameOf(state.method)} key in that format loses ${what}.`;
      if (!allowLoss)
        throw new KeyslotError(
          'UNSUPPORTED_OPERATION',
          `${loss} To do so all the same, set allowLoss (--allow-loss).`,
        );
      host.warn({ code: 'loss', message: loss });
    },
  );
}

export function exportKey(host: Exporter, key: Key, options: ExportOptions): unknown {
  const state = Key.stateOf(key);
  enforceKeyPolicy(state, host.services());
  const known = host.registry.optionNames();
  checkOptions(options, known.export, 'the options of export', 'INVALID_ARGUMENT');
  const { format = 'pem', passphrase } = options;
  const structure = STRUCTURES[checkChoice(options.type, TYPES, 'export type') ?? DEFAULT_TYPES[state.type]];
  checkTypeFits(options);
  const foreign = known.foreignTo('algorithms', nameOf(state.method), ['export'], options);
  if (foreign !== undefined)
    host.warn({
      code: 'ignored',
      message: `The option "${foreign}" means nothing for ${nameOf(state.method)} keys.`,
    });
  checkEncryption(state, options, known.encrypt);
  if (passphrase === undefined) {
    if (format === 'pem') return toPem(structure(state, options));
    if (format === 'der') return encode(structure(state, options).value);
    if (format === 'jwk') return jwk(host, state, options);
    if (format === 'raw-public') return raw(state, 'public', options);
    if (format === 'raw-private') return raw(state, 'private', options);
  }
  const context = { services: host.services(), plaintext: () => encode(structure(state, options).value) };
  for (const candidate of host.formats()) {
    if (passphrase !== undefined && !candidate.encrypts) continue;
    const written = candidate.write?.(key, options, context);
    if (written !== undefined) return ArrayBuffer.isView(written) ? unshared(written) : written;
  }
  throw unwritable(options);
}
