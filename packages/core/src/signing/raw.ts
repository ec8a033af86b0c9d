import { KeyslotError } from '../errors.js';
import type { Keyslot } from '../keyslot.js';
import { anyOf, share } from './share.js';
import type { SignatureFormatOf } from './format.js';

/** The signature and nothing else, as `openssl dgst -sign` and `openssl pkeyutl -rawin` write it. */
export const raw: SignatureFormatOf<Keyslot> = {
  name: 'raw',
  help: 'the bare signature, as "openssl dgst -sign" writes it',
  // It is binary anyway.
  signOptions: { der: null },
  recognizes: () => false,
  sign: ({ key, data, options }) => key.sign(data, options.signature),
  async verify({ signature, data, trusted, options, accept }, keys) {
    const usage = (lack: string) =>
      new KeyslotError(
        'INVALID_ARGUMENT',
        `The signature is in no format that a loaded pack knows. Taken as raw, it ${lack}.`,
      );
    if (trusted.length === 0) throw usage('names no signer, so give the key');
    if (!data) throw usage('holds no content, so give the data that was signed');
    const attempts = share(
      keys,
      data,
      trusted.map(({ key }) => async (own) => {
        // Only the signature shows which key is the signer's.
        await key.publicKey().verify(own, signature, options.signature);
        return await accept({ key });
      }),
    );
    return { signers: [anyOf(await attempts)] };
  },
};
