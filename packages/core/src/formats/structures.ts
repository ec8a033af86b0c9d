import type { Value } from '../der/writer.js';
import { encodePkcs8 } from '../envelope/pkcs8.js';
import { encodeSpki } from '../envelope/spki.js';
import { KeyslotError } from '../errors.js';
import type { ExportOptions } from '../key/export-options.js';
import { type KeyState, oidOf, requirePart, typeOf } from '../key/state.js';
import { type KeyMethod, nameOf, requireSlot } from '../methods/key-method.js';
import { Slots } from '../methods/slots.js';

// The ASN.1 structures that the `type` of `export` names.

export interface Structure {
  label: string;
  value: Value;
}

export const DEFAULT_TYPES = { private: 'pkcs8', public: 'spki', parameters: 'parameters' } as const;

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
  const isPrivate = typeOf(state) === 'private';
  requirePart(state, isPrivate ? 'private' : 'public', 'write the traditional form');
  const write = state.method.get(isPrivate ? Slots.oldPrivEncode : Slots.oldPubEncode);
  if (!write) return isPrivate ? pkcs8(state, options) : spki(state, options);
  return {
    label: `${nameOf(state.method)} ${state.type.toUpperCase()} KEY`,
    value: write(state.data, options),
  };
}

/** The `type` that names a method's traditional form, as `pkcs1` does. */
export function traditionalType(method: KeyMethod): string | undefined {
  return method.get(Slots.oldPrivEncode) && method.get(Slots.oldFormat)?.replace('#', '').toLowerCase();
}

function namedTraditional(state: KeyState, options: ExportOptions): Structure {
  const { method } = state;
  const type = options.type ?? '';
  if (traditionalType(method) !== type) {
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

const STRUCTURES: Partial<Record<string, typeof spki>> = { spki, pkcs8, traditional, parameters };

export function structureOf(state: KeyState, options: ExportOptions): Structure {
  return (STRUCTURES[options.type ?? DEFAULT_TYPES[typeOf(state)]] ?? namedTraditional)(state, options);
}
