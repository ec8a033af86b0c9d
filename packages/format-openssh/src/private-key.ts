import {
  type BinaryBlock,
  bytes,
  enforceLimit,
  encodePem,
  ensureValid,
  type Entry,
  type ExportOptions,
  type Jwk,
  KeyslotError,
  type Limits,
  passphraseBytes,
  type ReadContext,
  type Services,
} from '@keyslot/core';
import { decodeBlob, encodeBlob, fingerprintFact } from './blob.js';
import { BLOCK_LENGTH, cipherForWriting, cipherNamed, runCipher } from './ciphers.js';
import { keyTypeOf, readKeyType } from './key-types.js';
import { string, uint32, WireReader } from './wire.js';

// OpenSSH's PROTOCOL.key:
//   magic, cipher, kdf, kdf options, number of keys, public key, secret section
//   secret section: check, the same check, private key, comment, padding 1 2 3 …

export const FORMAT = 'OpenSSH';

const MAGIC = new TextEncoder().encode('openssh-key-v1\0');
const LABEL = 'OPENSSH PRIVATE KEY';
const PLAIN_BLOCK_LENGTH = 8;
const SALT_LENGTH = 16;
// As ssh-keygen 9.4 and later.
const DEFAULT_ROUNDS = 24;

function checkRounds(rounds: number, limits: Limits): number {
  enforceLimit(limits, 'maxBcryptRounds', rounds, 'The number of bcrypt rounds');
  return rounds;
}

function checksAgree(section: Uint8Array): boolean {
  return bytes.equal(section.subarray(0, 4), section.subarray(4, 8));
}

function readSection(section: Uint8Array, half: Jwk, context: ReadContext): Entry[] {
  const fields = new WireReader(section);
  if (fields.uint32() !== fields.uint32()) fields.fail('its two check numbers differ');
  const jwk = readKeyType(fields).readPrivate(fields);
  const comment = fields.text();
  if (fields.rest().some((byte, i) => byte !== ((i + 1) & 0xff))) fields.fail('its padding is wrong');
  section.fill(0);
  ensureValid(
    Object.entries(half).every(([member, value]) => jwk[member as keyof Jwk] === value),
    'the public key stored beside the private key is not its own',
  );
  return context.read({ kind: 'json', value: jwk }, { comment: comment || undefined }).map((entry) => ({
    ...entry,
    format: FORMAT,
    facts: () => [fingerprintFact(half, context.services.digests)],
  }));
}

function wrongPassphrase(): KeyslotError {
  return new KeyslotError(
    'BAD_PASSPHRASE',
    'The passphrase is wrong. If you are sure of it, the file is damaged.',
  );
}

export function readPrivateKey(block: BinaryBlock, context: ReadContext): Entry[] | undefined {
  if (!bytes.equal(block.bytes.subarray(0, MAGIC.length), MAGIC)) return undefined;
  context.expectLabel(block, LABEL);
  const fields = new WireReader(block.bytes.subarray(MAGIC.length));
  const [cipherName, kdfName, kdfOptions] = [fields.text(), fields.text(), new WireReader(fields.string())];
  if (fields.uint32() !== 1) fields.fail('it does not hold exactly one key');
  const half = decodeBlob(fields.string());
  if (cipherName === 'none') return readSection(fields.string(), half, context);

  const cipher = cipherNamed(cipherName);
  if (kdfName !== 'bcrypt') fields.fail('it is encrypted, but not through bcrypt');
  const kdf = {
    salt: kdfOptions.string(),
    rounds: checkRounds(kdfOptions.uint32(), context.services.limits),
  };
  const length = fields.uint32();
  const ciphertext = fields.take(length + cipher.tagLength);
  if (kdf.rounds === 0 || kdf.salt.length === 0 || length === 0 || length % BLOCK_LENGTH !== 0)
    fields.fail('its salt, rounds or length is impossible');
  const decrypt = (passphrase: Uint8Array) => {
    try {
      return runCipher('decrypt', cipher, kdf, passphrase, ciphertext, context.services);
    } catch {
      throw wrongPassphrase();
    }
  };
  const open = (passphrase: Uint8Array) => {
    const section = decrypt(passphrase);
    if (!checksAgree(section)) throw wrongPassphrase();
    return readSection(section, half, context);
  };
  return [context.locked(FORMAT, { open })];
}

function secretSection(jwk: Jwk, comment: string, blockLength: number, { random }: Services): Uint8Array {
  const type = keyTypeOf(jwk);
  const check = random(4);
  const fields = [check, check, string(type.name), ...type.writePrivate(jwk), string(comment)];
  const length = fields.reduce((sum, field) => sum + field.length, 0);
  return bytes.concat(
    ...fields,
    Uint8Array.from({ length: -length & (blockLength - 1) }, (_, i) => i + 1),
  );
}

export function writePrivateKey(
  jwk: Jwk,
  comment: string,
  options: ExportOptions,
  services: Services,
): string {
  const { passphrase, rounds = DEFAULT_ROUNDS } = options;
  const section = secretSection(
    jwk,
    comment,
    passphrase === undefined ? PLAIN_BLOCK_LENGTH : BLOCK_LENGTH,
    services,
  );
  const armour = (header: (string | Uint8Array)[], content: Uint8Array) =>
    encodePem(
      LABEL,
      bytes.concat(
        MAGIC,
        ...header.map(string),
        uint32(1),
        string(encodeBlob(jwk)),
        uint32(section.length),
        content,
      ),
    );
  if (passphrase === undefined) return armour(['none', 'none', ''], section);

  if (!Number.isSafeInteger(rounds) || rounds < 1)
    throw new KeyslotError('INVALID_ARGUMENT', 'rounds must be a whole number above 0.');
  const cipher = cipherForWriting(options.cipher);
  const kdf = { salt: services.random(SALT_LENGTH), rounds: checkRounds(rounds, services.limits) };
  const ciphertext = runCipher('encrypt', cipher, kdf, passphraseBytes(passphrase), section, services);
  section.fill(0);
  return armour([cipher.name, 'bcrypt', bytes.concat(string(kdf.salt), uint32(kdf.rounds))], ciphertext);
}
