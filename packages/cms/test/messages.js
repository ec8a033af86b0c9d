// SignedData that may break any rule. node:crypto signs it.
import { createHash, sign } from 'node:crypto';
import { der, DerReader, Tag } from '@keyslot/core';

export const OIDS = {
  data: '1.2.840.113549.1.7.1',
  sha1: '1.3.14.3.2.26',
  sha256: '2.16.840.1.101.3.4.2.1',
  md5: '1.2.840.113549.2.5',
  rsa: '1.2.840.113549.1.1.1',
  sha256WithRsa: '1.2.840.113549.1.1.11',
  ed25519: '1.3.101.112',
};
export const CONTENT = Buffer.from('The content.');

export const attribute = (arc, ...values) =>
  der.sequence(der.oid(`1.2.840.113549.1.9.${arc}`), der.element(Tag.set, values));
export const hashOf = (data, digest = 'sha256') => der.octetString(createHash(digest).update(data).digest());

function idOf({ der: encoded }) {
  const body = DerReader.sequence(encoded, 'certificate').enter();
  const [, serial, , issuer] = body.list((each) => each.element());
  return der.sequence(issuer, serial);
}

/** `attributes` changes the usual two, which are in the order that DER does not want, or is false for none. */
export function signerInfo(signer, given = {}) {
  const {
    content = CONTENT,
    type = OIDS.data,
    digest = 'sha256',
    attributes = (usual) => usual,
    key = signer.key,
  } = given;
  const isPure = key.asymmetricKeyType === 'ed25519';
  const signed =
    attributes && attributes([attribute(4, hashOf(content, digest)), attribute(3, der.oid(type))]);
  const body = signed ? der.encode(der.element(Tag.set, signed)) : content;
  const info = der.sequence(
    der.integer(1),
    given.id ?? idOf(signer),
    given.digestAlgorithm ?? der.algorithm(OIDS[digest]),
    signed && !given.isStripped ? der.element(Tag.explicit(0), signed) : undefined,
    given.algorithm ?? (isPure ? der.algorithm(OIDS.ed25519) : der.algorithm(OIDS.rsa, der.NULL)),
    der.octetString(sign(isPure ? null : (given.signedWith ?? digest), body, key)),
    given.unsigned && der.element(Tag.explicit(1), given.unsigned),
  );
  return { ...info, body };
}

export function message(
  signers,
  certificates,
  { type = OIDS.data, element = der.octetString(CONTENT), crls } = {},
) {
  const signedData = der.sequence(
    der.integer(1),
    der.element(Tag.set, [der.algorithm(OIDS.sha256)]),
    der.sequence(der.oid(type), element ? der.explicit(0, element) : undefined),
    der.element(
      Tag.explicit(0),
      certificates.map((each) => each.der),
    ),
    crls && der.element(Tag.explicit(1), crls),
    der.element(Tag.set, signers),
  );
  return der.encode(der.sequence(der.oid('1.2.840.113549.1.7.2'), der.explicit(0, signedData)));
}
