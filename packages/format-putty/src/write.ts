import {
  bytes,
  checkChoice,
  type ExportOptions,
  type Key,
  KeyslotError,
  passphraseBytes,
  type tasks,
  type WriteContext,
} from '@keyslot/core';
import { cbc } from '@noble/ciphers/aes.js';
import { blobsOf } from './blobs.js';
import { type Argon2, checkCost, macOf, stretch, UNENCRYPTED } from './protection.js';
import { HEADER } from './read.js';

// puttygen's memory, and about the passes that it chooses on a current machine.
const MEMORY = 8192;
const DEFAULT_PASSES = 21;

function section(name: string, content: Uint8Array): string[] {
  const lines = bytes.encodeBase64(content).match(/.{1,64}/g) ?? [];
  return [`${name}: ${lines.length}`, ...lines];
}

export function* writeKey(key: Key, options: ExportOptions, { services }: WriteContext): tasks.Task<string> {
  const { passphrase, passes = DEFAULT_PASSES, comment: given = key.comment ?? '' } = options;
  if (typeof given !== 'string' || !Number.isSafeInteger(passes) || passes < 1)
    throw new KeyslotError('INVALID_ARGUMENT', 'A comment must be text, and passes a whole number above 0.');
  checkChoice(options.cipher?.toLowerCase().replace('aes-', 'aes'), ['aes256-cbc'], 'cipher for a PuTTY key');
  const comment = given.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ').trimEnd();
  const { algorithm, publicBlob, privateBlob: unpadded } = blobsOf(key, options.allowLoss);
  const isPlain = passphrase === undefined;
  const encryption = isPlain ? 'none' : 'aes256-cbc';
  const argon2: Argon2 = { flavour: 'Argon2id', memory: MEMORY, passes, lanes: 1, salt: services.random(16) };
  if (!isPlain) checkCost(argon2, services.limits);
  const secrets = isPlain ? UNENCRYPTED : yield* stretch(passphraseBytes(passphrase), argon2);
  const privateBlob = bytes.concat(unpadded, services.random(isPlain ? 0 : -unpadded.length & 15));
  const derivation = [
    `Key-Derivation: ${argon2.flavour}`,
    `Argon2-Memory: ${MEMORY}`,
    `Argon2-Passes: ${passes}`,
    'Argon2-Parallelism: 1',
    `Argon2-Salt: ${bytes.toHex(argon2.salt)}`,
  ];
  const lines = [
    `${HEADER}3: ${algorithm}`,
    `Encryption: ${encryption}`,
    `Comment: ${comment}`,
    ...section('Public-Lines', publicBlob),
    ...(isPlain ? [] : derivation),
    ...section(
      'Private-Lines',
      isPlain ? privateBlob : cbc(secrets.key, secrets.iv, { disablePadding: true }).encrypt(privateBlob),
    ),
    `Private-MAC: ${bytes.toHex(macOf(secrets, { algorithm, publicBlob, privateBlob }, encryption, new TextEncoder().encode(comment)))}`,
  ];
  for (const secret of [unpadded, privateBlob, secrets.key]) secret.fill(0);
  return `${lines.join('\n')}\n`;
}
