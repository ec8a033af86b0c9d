import {
  bytes,
  der,
  type Format,
  KeyslotError,
  passphraseBytes,
  type Services,
  Tag,
  type tasks,
} from '@keyslot/core';
import { Budget, hmacOf, pkcs12Derive, PURPOSE } from './derivation.js';
import { checkIterations, encryptLegacy, encryptModern } from './encrypting.js';
import { passwordReadings, toBmp } from './password.js';
import { CERT_BAG, FRIENDLY_NAME, JAVA_TRUST, SHROUDED_KEY_BAG } from './pkcs12-bags.js';
import { type Labels, layOut } from './pkcs12-layout.js';
import { DATA, ENCRYPTED_DATA } from './pkcs12.js';

// .NET refuses more than 300,000 iterations in one derivation, and 1,000,000 in a file.
const MODERN = { iterations: 100_000, mac: 'sha256', saltLength: 16 };
const LEGACY = { iterations: 2048, mac: 'sha1', saltLength: 8 };
const LOCAL_KEY_ID = '1.2.840.113549.1.9.21';
const X509_CERTIFICATE = '1.2.840.113549.1.9.22.1';
const BMP_STRING = 0x1e;

const tagged = (type: string, content: der.Value, more?: der.Value) =>
  der.sequence(der.oid(type), der.explicit(0, content), more);
const plainData = (content: Uint8Array) => tagged(DATA, der.octetString(content));

/** X.690 section 11.6. */
function inOrder(members: Uint8Array[]): Uint8Array[] {
  return members.sort((a, b) => (bytes.toHex(a) < bytes.toHex(b) ? -1 : 1));
}

function attributes({ name, localId, trustedFor }: Labels): der.Value | undefined {
  const values = [
    [
      FRIENDLY_NAME,
      name === undefined ? undefined : [der.element(BMP_STRING, [toBmp(name).subarray(0, -2)])],
    ],
    [LOCAL_KEY_ID, localId && [der.octetString(localId)]],
    [JAVA_TRUST, trustedFor && inOrder(trustedFor.map((oid) => der.encode(der.oid(oid))))],
  ] as const;
  const encoded = values.flatMap(([type, value]) =>
    value ? [der.encode(der.sequence(der.oid(type), der.element(Tag.set, [...value])))] : [],
  );
  return encoded.length > 0 ? der.element(Tag.set, inOrder(encoded)) : undefined;
}

function* macData(
  content: Uint8Array,
  passphrase: Uint8Array,
  { iterations, mac, saltLength }: typeof MODERN,
  services: Services,
): tasks.Task<der.Value> {
  const [digest, salt] = [services.digests.byName(mac), services.random(saltLength)];
  const key = yield* pkcs12Derive(
    digest,
    PURPOSE.mac,
    passwordReadings(passphrase)[0].bmp,
    { salt, iterations },
    digest.size,
  );
  const tag = der.sequence(der.algorithm(digest.oid, der.NULL), der.octetString(hmacOf(mac, key, content)));
  key.fill(0);
  return der.sequence(tag, der.octetString(salt), iterations === 1 ? undefined : der.integer(iterations));
}

/** Laid out as OpenSSL does it: the certificates in one encrypted part, and then each key encrypted alone. */
export const pkcs12Writer: Format = {
  name: 'PKCS#12',
  isFallback: true,
  writes: [
    {
      format: 'pkcs12',
      help: 'a .p12 or .pfx file: keys with their chains, or certificates alone as a Java truststore',
      holds: ['private', 'certificate'],
      several: true,
      keeps: { certificate: ['trusted'] },
      needsPassphrase: true,
      options: {
        friendlyName: {
          help: "the PKCS#12 entry's name, or Java's alias (default: the key's comment, or the CN)",
        },
        legacy: {
          help: 'write PKCS#12 with 3DES and SHA-1, for old Windows, macOS and Android',
          type: 'boolean',
        },
      },
      encryptOptions: { iterations: { help: 'how often the passphrase is hashed', type: 'number' } },
    },
  ],
  *writeAll(bundle, options, context) {
    const { services } = context;
    const { legacy = false, friendlyName, cipher, passphrase: given = '' } = options;
    if (
      typeof legacy !== 'boolean' ||
      typeof (friendlyName ?? '') !== 'string' ||
      friendlyName === '' ||
      (legacy && cipher !== undefined)
    )
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        'friendlyName must be text, and legacy true or false. With legacy, the cipher is 3DES.',
      );
    checkIterations({ iterations: options.iterations });
    const { keys, certificates } = layOut(bundle, friendlyName, context);
    const profile = {
      ...(legacy ? LEGACY : MODERN),
      ...(options.iterations && { iterations: options.iterations }),
    };
    const { iterations } = profile;
    new Budget(services.limits).iterations(iterations * (keys.length + 2));
    const passphrase = passphraseBytes(given);
    if (passphrase.some((byte) => byte > 0x7e))
      context.warn({
        code: 'issuance',
        message: 'Java cannot open a PKCS#12 file whose password is not ASCII.',
      });
    const encrypted = (plaintext: Uint8Array) =>
      legacy
        ? encryptLegacy(plaintext, passphrase, iterations, services)
        : encryptModern(plaintext, passphrase, { cipher, iterations }, services);

    const plaintexts = keys.map(({ key, ...labels }) => ({ labels, plaintext: context.plaintext(key) }));
    const keyBags = [];
    for (const { labels, plaintext } of plaintexts) {
      const { scheme, ciphertext } = yield* encrypted(plaintext);
      keyBags.push(
        tagged(SHROUDED_KEY_BAG, der.sequence(scheme, der.octetString(ciphertext)), attributes(labels)),
      );
    }
    const certificateBags = certificates.map((each) =>
      tagged(CERT_BAG, tagged(X509_CERTIFICATE, der.octetString(each.der)), attributes(each)),
    );
    const { scheme, ciphertext } = yield* encrypted(der.encode(der.element(Tag.sequence, certificateBags)));
    const info = der.sequence(der.oid(DATA), scheme, der.element(Tag.implicit(0), [ciphertext]));
    const content = der.encode(
      der.sequence(
        tagged(ENCRYPTED_DATA, der.sequence(der.integer(0), info)),
        keyBags.length > 0 ? plainData(der.encode(der.element(Tag.sequence, keyBags))) : undefined,
      ),
    );
    return der.encode(
      der.sequence(
        der.integer(3),
        plainData(content),
        yield* macData(content, passphrase, profile, services),
      ),
    );
  },
};
