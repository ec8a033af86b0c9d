import { bytes, type ControlTable, KeyslotError, primeGroup } from '@keyslot/core';
import { type DhKey, size } from './key.js';

/** RFC 8446 section 4.2.8.1. */
export const pkcs3Controls: ControlTable<DhKey> = {
  getTlsEncodedPoint: (key) => bytes.fromBigInt(primeGroup.publicValue(key), size(key)),
  setTlsEncodedPoint(key, share) {
    if (share.length !== size(key))
      throw new KeyslotError('MALFORMED', `The key share has ${share.length} bytes, and p has ${size(key)}.`);
    const y = bytes.toBigInt(share);
    primeGroup.checkPublicValue(key.group.named ?? key.group, y);
    return { group: key.group, y };
  },
};

export const x942Controls: ControlTable<DhKey> = { ...pkcs3Controls, recipientType: () => 'keyAgreement' };
