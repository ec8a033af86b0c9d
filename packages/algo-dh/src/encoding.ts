import { der, KeyslotError, type KeyParts, primeGroup, type Services, type SlotTypes } from '@keyslot/core';
import type { DhKey } from './key.js';
import type { GroupCodec } from './parameters.js';

type Encoding = Pick<
  SlotTypes<DhKey>,
  'pubDecode' | 'pubEncode' | 'privDecode' | 'privEncode' | 'paramDecode' | 'paramEncode'
>;

/** Both kinds of DH store each value as one INTEGER (RFC 3279 section 2.3.3). */
export function encodingFor(codec: GroupCodec): Encoding {
  const groupOf = ({ parameters }: KeyParts, services: Services) => {
    if (parameters) return codec.decode(parameters, services);
    throw new KeyslotError(
      'MALFORMED',
      'The DH key does not say which group it is in. Get a fresh copy of it.',
    );
  };
  return {
    pubDecode: (parts, services) => ({
      group: groupOf(parts, services),
      y: primeGroup.decodePublicValue(parts.key, services),
    }),
    pubEncode: (key) => ({
      parameters: codec.encode(key.group),
      key: der.integer(primeGroup.publicValue(key)),
    }),
    privDecode: (parts, services) => ({
      group: groupOf(parts, services),
      x: primeGroup.decodePrivateValue(parts.key, services),
    }),
    privEncode: (key) => ({
      parameters: codec.encode(key.group),
      key: der.integer(primeGroup.privateValue(key)),
    }),
    paramDecode: (encoded, services) => ({ group: codec.decode(encoded, services) }),
    paramEncode: ({ group }, { canonical }) =>
      codec.encode(canonical ? { p: group.p, g: group.g, q: group.q } : group),
  };
}
