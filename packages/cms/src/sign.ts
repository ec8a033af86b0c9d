import {
  certificateOf,
  checkOptions,
  der,
  DerReader,
  encodePem,
  enforceLimit,
  type FileSignRequest,
  type Keyslot,
  KeyslotError,
  Services,
  bytes,
  type SignFileOptions,
  Tag,
} from '@keyslot/core';
import { type Certificate, itemOf, x509Fields } from '@keyslot/x509';
import { chooseDigest, signAttributes, verifyBody } from './algorithm.js';
import { algorithmProtection, encodeAttributes, signingCertificate, sorted } from './attributes.js';
import { allowedDigest } from './digests.js';
import { ATTRIBUTES, DATA, SIGNED_DATA } from './oids.js';
import type { CmsAttribute } from './signed-data.js';
import { mayNotSign } from './signers.js';

const usage = (message: string) => new KeyslotError('INVALID_ARGUMENT', message);

function ownCertificate(
  { key, certificates }: FileSignRequest,
  keys: Keyslot,
): { own: Certificate; all: Uint8Array[] } {
  const entries = certificates.flatMap((entry) =>
    entry.kind === 'certificate' && entry.der ? { ...entry, der: entry.der } : [],
  );
  const entry = certificateOf(key, entries);
  const own = entry && itemOf(keys, entry);
  if (!entry || own?.kind !== 'certificate')
    throw usage(
      entries.length > 0
        ? 'None of the certificates is that of the key that signs.'
        : "A cms signature names its signer by a certificate. Give the key's.",
    );
  if (entries.some((each) => each.key?.equals(key) && !bytes.equal(each.der, entry.der)))
    keys.warn({
      code: 'skipped',
      message: `The key has several certificates. The signature names "${own.subject}", with the serial number ${own.serialNumber}. To use another, give only that.`,
    });
  if (certificates.some(({ kind }) => kind === 'crl' || kind === 'public' || kind === 'request'))
    keys.warn({
      code: 'skipped',
      message: 'The signature carries only certificates. A CRL, request or bare key among them is left out.',
    });
  const doubts = [
    own.notAfter < new Date() && 'has expired',
    own.notBefore > new Date() && 'is not valid yet',
    mayNotSign(own) && 'has no key usage for signing',
    ...own.marks.map(({ restricts, text }) => restricts && `is ${text}`),
  ];
  for (const doubt of doubts)
    if (doubt)
      keys.warn({
        code: 'issuance',
        message: `Verifiers may refuse the signature: its certificate ${doubt}.`,
      });
  return { own, all: [...new Map(entries.map((each) => [bytes.toHex(each.der), each.der])).values()] };
}

function checkedAttributes(given: readonly CmsAttribute[], ours: readonly string[]): readonly CmsAttribute[] {
  if (![given].every(Array.isArray)) throw usage('attributes must be a list of { oid, values }.');
  const taken = new Set(ours);
  for (const attribute of given) {
    checkOptions(attribute, ['oid', 'values'], 'an attribute', 'INVALID_ARGUMENT');
    const { oid, values } = attribute;
    der.oid(oid);
    if (taken.has(oid))
      throw usage(`The attribute ${oid} would stand twice. Keyslot writes the standard ones itself.`);
    taken.add(oid);
    if (
      ![values].every(Array.isArray) ||
      values.length === 0 ||
      !values.every((value) => ArrayBuffer.isView(value))
    )
      throw usage(`The values of the attribute ${oid} must be a list of DER elements, as bytes.`);
    for (const value of values) {
      const reader = new DerReader(value, `value of the attribute ${oid}`);
      reader.skip();
      reader.end();
    }
  }
  return given;
}

/** All but the two that depend on the data and on the signature algorithm. */
function fixedAttributes(options: SignFileOptions, own: Certificate, keys: Keyslot): CmsAttribute[] {
  const { contentType = DATA, signingTime = new Date(), attributes = [] } = options;
  const ours = [
    { oid: ATTRIBUTES.contentType, values: [der.encode(der.oid(contentType))] },
    ...(signingTime === false
      ? []
      : [{ oid: ATTRIBUTES.signingTime, values: [x509Fields.encodeTime(signingTime, 'signingTime')] }]),
    ...(options.signingCertificate ? [signingCertificate(own, keys.resolve(Services.digests))] : []),
  ];
  const taken = [...ours.map(({ oid }) => oid), ATTRIBUTES.messageDigest, ATTRIBUTES.algorithmProtection];
  return [...ours, ...checkedAttributes(attributes, taken)];
}

function signerId(own: Certificate, isByKeyId: boolean) {
  if (!isByKeyId) return der.sequence(...x509Fields.issuerAndSerial(own));
  if (own.subjectKeyId !== undefined) return der.element(Tag.implicit(0), [bytes.fromHex(own.subjectKeyId)]);
  throw usage('The certificate has no subject key identifier to name it by.');
}

export async function sign(request: FileSignRequest, keys: Keyslot): Promise<string | Uint8Array> {
  const { key, data, options } = request;
  const { attached = false, byKeyId = false, contentType = DATA } = options;
  if ((options.signature.dsaEncoding ?? 'der') !== 'der' || options.signature.context !== undefined)
    throw usage('A cms signature has no context, and writes r and s in DER. Leave those options out.');
  const { own, all } = ownCertificate(request, keys);
  const [id, fixed] = [signerId(own, byKeyId), fixedAttributes(options, own, keys)];
  const [digestAlgorithm, signOptions] = chooseDigest(key, options.signature, keys);
  const digest = allowedDigest(digestAlgorithm, keys);
  const content = attached ? await data.whole() : undefined;
  const messageDigest = {
    oid: ATTRIBUTES.messageDigest,
    values: [der.encode(der.octetString(await data.hash(digest)))],
  };
  const { algorithm, body, signature } = await signAttributes(
    key,
    digest,
    signOptions,
    (chosen) => encodeAttributes([...fixed, messageDigest, algorithmProtection(digestAlgorithm, chosen)]),
    keys,
  );
  // A pack's control and its signing could disagree.
  const unstated = Object.entries(signOptions).filter(
    ([name]) =>
      keys.registry.options('sign')[name]?.isStated === undefined &&
      name !== 'digest' &&
      name !== 'dsaEncoding',
  );
  await verifyBody(
    key.publicKey(),
    body,
    { signatureAlgorithm: algorithm, signature },
    digest,
    Object.fromEntries(unstated),
    keys,
  );

  const digestField = der.algorithm(digestAlgorithm.oid, digestAlgorithm.parameters);
  // RFC 5652 sections 5.1 and 5.3 give the versions.
  const signerInfo = der.sequence(
    der.integer(byKeyId ? 3 : 1),
    id,
    digestField,
    der.element(Tag.explicit(0), [new DerReader(body, 'attributes').content()]),
    der.algorithm(algorithm.oid, algorithm.parameters),
    der.octetString(signature),
  );
  const signedData = der.sequence(
    der.integer(byKeyId || contentType !== DATA ? 3 : 1),
    der.element(Tag.set, [digestField]),
    der.sequence(der.oid(contentType), content && der.explicit(0, der.octetString(content))),
    der.element(Tag.explicit(0), sorted(all)),
    der.element(Tag.set, [signerInfo]),
  );
  const message = der.sequence(der.oid(SIGNED_DATA), der.explicit(0, signedData));
  // It must be possible to read it again. PEM has 65 characters for 48 bytes.
  const size = Math.ceil(message.length * (options.der ? 1 : 65 / 48)) + 64;
  enforceLimit(
    keys.resolve(Services.limits),
    'maxInputBytes',
    size,
    'The size of the signature with its content',
  );
  // GnuTLS and `openssl smime` take only this label, and `openssl cms` takes it too.
  return options.der ? der.encode(message) : encodePem('PKCS7', der.encode(message));
}
