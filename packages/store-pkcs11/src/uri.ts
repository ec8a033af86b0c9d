import { KeyslotError, quote } from '@keyslot/core';

// RFC 7512 section 2.3.
export const PLACE_ATTRIBUTES = [
  'token',
  'manufacturer',
  'serial',
  'model',
  'slot-id',
  'slot-description',
  'slot-manufacturer',
  'library-manufacturer',
  'library-description',
  'library-version',
] as const;
const PATH = [...PLACE_ATTRIBUTES, 'object', 'id', 'type'] as const;
const QUERY = ['pin-source', 'pin-value', 'module-name', 'module-path'] as const;

export type PlaceAttribute = (typeof PLACE_ATTRIBUTES)[number];
type Attribute = (typeof PATH)[number] | (typeof QUERY)[number];
export type Uri = ReadonlyMap<Attribute, Uint8Array>;

/** No part of a faulty URI is quoted, since any of it could be a PIN. */
function faulty(reason: string): KeyslotError {
  return new KeyslotError('INVALID_ARGUMENT', `The PKCS#11 URI ${reason}.`);
}

function percentDecoded(value: string): Uint8Array {
  if (/%(?![\da-f]{2})/i.test(value)) throw faulty('has a % without two hexadecimal digits. Write % as %25');
  const bytes = value
    .split(/%(..)/)
    .flatMap((piece, i) => (i % 2 ? [parseInt(piece, 16)] : [...new TextEncoder().encode(piece)]));
  return Uint8Array.from(bytes);
}

export function parseUri(uri: string): Uri {
  const [, path = '', query = ''] = /^[^:]*:([^?]*)\??(.*)$/s.exec(uri) ?? [];
  const found = new Map<Attribute, Uint8Array>();
  // OpenSSL's engine takes the PIN in the path, so people have URIs that put it there.
  const parts = [
    { pairs: path.split(';'), names: [...PATH, 'pin-value', 'pin-source'] as const },
    { pairs: query.split('&'), names: QUERY },
  ];
  for (const { pairs, names } of parts)
    for (const pair of pairs.filter(Boolean)) {
      const name = names.find((each) => pair.toLowerCase().startsWith(`${each}=`));
      // Passing over an attribute could select another key than the one meant.
      if (!name)
        throw faulty(
          `has an unknown attribute. Joined by ";" it takes ${PATH.join(', ')}; after "?" and joined by "&", ${QUERY.join(', ')}`,
        );
      if (found.has(name)) throw faulty(`gives ${name} twice`);
      found.set(name, percentDecoded(pair.slice(name.length + 1)));
    }
  if (found.has('pin-source') && found.has('pin-value')) throw faulty('gives both pin-source and pin-value');
  return found;
}

export function textOf(uri: Uri, name: Attribute): string | undefined {
  const value = uri.get(name);
  return value && new TextDecoder().decode(value);
}

export function objectType(uri: Uri): 'private' | 'public' | 'cert' | undefined {
  const type = textOf(uri, 'type');
  if (type === undefined || type === 'private' || type === 'public' || type === 'cert') return type;
  throw faulty('must have the type private, public or cert, or none');
}

/** The URI that names one object. */
export function uriOf(token: string, { label, id }: { label: string; id: Uint8Array }, type: string): string {
  const escapedId = Array.from(id, (byte) => `%${byte.toString(16).padStart(2, '0')}`).join('');
  const attributes = {
    token: encodeURIComponent(token),
    id: escapedId,
    object: encodeURIComponent(label),
    type,
  };
  const given = Object.entries(attributes).filter(([, value]) => value !== '');
  return `pkcs11:${given.map((pair) => pair.join('=')).join(';')}`;
}

/** An attribute for a message. After a mistyped separator, the rest of its value could be the PIN. */
export function quotedName(uri: Uri, name: 'token' | 'object'): string {
  return `${name} ${quote(textOf(uri, name)?.replace(/pin.*=.*/is, '…'))}`;
}
