import {
  type BinaryBlock,
  bytes,
  enforceLimit,
  encodePem,
  ensureValid,
  type Entry,
  type ExportOptions,
  KeyslotError,
  type Limits,
  passphraseBytes,
  type ReadContext,
  type Services,
  type tasks,
  wire,
  wrongPassphrase,
} from '@keyslot/core';
import { type Blob, decodeBlob, encodeBlob, entriesOf } from './blob.js';
import { WHAT } from './certificate.js';
import { cipherForWriting, cipherNamed, decrypt, encrypt } from './ciphers.js';
import { keyTypeOf, type Members, readKeyType } from './key-types.js';

const { string, uint32 } = wire;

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

function readSection(section: Uint8Array, half: Blob, context: ReadContext): Entry[] {
  const fields = new wire.Reader(section, WHAT);
  if (fields.uint() !== fields.uint()) fields.fail('its two check numbers differ');
  const { type, isCertificate } = readKeyType(fields);
  if (isCertificate || half.certificate) fields.fail('it has a certificate where the key should be');
  const members = type.readPrivate(fields);
  const comment = fields.text();
  if (fields.rest().some((byte, i) => byte !== ((i + 1) & 0xff))) fields.fail('its padding is wrong');
  section.fill(0);
  ensureValid(
    type === half.type && Object.entries(half.members).every(([name, value]) => members[name] === value),
    'the public key stored beside the private key is not its own',
  );
  return entriesOf(half, { comment: comment || undefined }, context, members).map((entry) => ({
    ...entry,
    format: FORMAT,
  }));
}

export function readPrivateKey(block: BinaryBlock, context: ReadContext): Entry[] | undefined {
  if (!bytes.equal(block.bytes.subarray(0, MAGIC.length), MAGIC)) return undefined;
  context.expectLabel(block, LABEL);
  const fields = new wire.Reader(block.bytes.subarray(MAGIC.length), WHAT);
  const [cipherName, kdfName, kdfOptions] = [
    fields.text(),
    fields.text(),
    new wire.Reader(fields.string(), WHAT),
  ];
  if (fields.uint() !== 1) fields.fail('it does not hold exactly one key');
  const half = decodeBlob(fields.string());
  if (cipherName === 'none') return readSection(fields.string(), half, context);

  const cipher = cipherNamed(cipherName);
  if (kdfName !== 'bcrypt') fields.fail('it is encrypted, but not through bcrypt');
  const kdf = {
    salt: kdfOptions.string(),
    rounds: checkRounds(kdfOptions.uint(), context.services.limits),
  };
  const length = fields.uint();
  const ciphertext = fields.take(length + cipher.tagLength);
  if (kdf.rounds === 0 || kdf.salt.length === 0 || length === 0 || length % cipher.blockLength !== 0)
    fields.fail('its salt, rounds or length is impossible');
  const open = async (passphrase: Uint8Array) => {
    const section = await decrypt(cipher, kdf, passphrase, ciphertext, context.services);
    if (!checksAgree(section)) throw wrongPassphrase();
    return readSection(section, half, context);
  };
  return [context.locked(FORMAT, { open })];
}

function secretSection(jwk: Members, comment: string, blockLength: number, { random }: Services): Uint8Array {
  const type = keyTypeOf(jwk);
  const check = random(4);
  const fields = [check, check, string(type.name), ...type.writePrivate(jwk), string(comment)];
  const length = fields.reduce((sum, field) => sum + field.length, 0);
  return bytes.concat(
    ...fields,
    Uint8Array.from({ length: -length & (blockLength - 1) }, (_, i) => i + 1),
  );
}

export function* writePrivateKey(
  jwk: Members,
  comment: string,
  options: ExportOptions,
  services: Services,
): tasks.Task<string> {
  const { passphrase, rounds = DEFAULT_ROUNDS } = options;
  const cipher = cipherForWriting(options.cipher);
  const section = secretSection(
    jwk,
    comment,
    passphrase === undefined ? PLAIN_BLOCK_LENGTH : cipher.blockLength,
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
  const kdf = { salt: services.random(SALT_LENGTH), rounds: checkRounds(rounds, services.limits) };
  const ciphertext = yield* encrypt(cipher, kdf, passphraseBytes(passphrase), section, services);
  section.fill(0);
  return armour([cipher.name, 'bcrypt', bytes.concat(string(kdf.salt), uint32(kdf.rounds))], ciphertext);
}
