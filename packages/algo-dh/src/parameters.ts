import { der, DerReader, primeGroup, type Services, Tag } from '@keyslot/core';
import { identifyGroup } from './groups.js';
import type { DhGroup } from './key.js';

/** One of the two ways to write a DH group. They are different algorithms to OpenSSL, and so to us. */
export interface GroupCodec {
  decode(encoded: Uint8Array, services: Services): DhGroup;
  encode(group: DhGroup): der.Value;
}

function identified(group: DhGroup): DhGroup {
  return { ...primeGroup.usable(group), named: identifyGroup(group) };
}

// DHParameter ::= SEQUENCE { prime INTEGER, base INTEGER, privateValueLength INTEGER OPTIONAL }
// PKCS #3 section 9
export const pkcs3: GroupCodec = {
  decode(encoded, services) {
    const fields = DerReader.sequence(encoded, 'DH group');
    const [p, g] = [primeGroup.readNumber(fields, services), primeGroup.readNumber(fields, services)];
    const privateLength = fields.peek() === undefined ? 0 : fields.smallInteger();
    fields.end();
    return identified({ p, g, privateLength: privateLength > 0 ? privateLength : undefined });
  },
  encode({ p, g, privateLength }) {
    return der.sequence(
      der.integer(p),
      der.integer(g),
      privateLength === undefined ? undefined : der.integer(privateLength),
    );
  },
};

// DomainParameters ::= SEQUENCE { p INTEGER, g INTEGER, q INTEGER, j INTEGER OPTIONAL,
//   validationParms SEQUENCE { seed BIT STRING, pgenCounter INTEGER } OPTIONAL }
// RFC 3279 section 2.3.3
export const x942: GroupCodec = {
  decode(encoded, services) {
    const fields = DerReader.sequence(encoded, 'X9.42 DH group');
    const next = () => primeGroup.readNumber(fields, services);
    const [p, g, q] = [next(), next(), next()];
    const j = fields.peek() === Tag.integer ? next() : undefined;
    const proof = fields.optional(Tag.sequence);
    const validation = proof && { seed: proof.bitString().slice(), counter: proof.smallInteger() };
    proof?.end();
    fields.end();
    return identified({ p, g, q, j, validation });
  },
  encode({ p, g, q, j, validation }) {
    const numbers = [p, g, q, j].filter((value) => value !== undefined).map(der.integer);
    return der.sequence(
      ...numbers,
      validation && der.sequence(der.bitString(validation.seed), der.integer(validation.counter)),
    );
  },
};
