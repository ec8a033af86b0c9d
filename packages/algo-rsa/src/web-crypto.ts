import { chooseWebCrypto, type SlotTypes, type WebCryptoChoice } from '@keyslot/core';
import type { RsaKey } from './key.js';

// RFC 7518 sections 3.3, 3.5 and 4.3.
const CHOICES = [256, 384, 512, 1].flatMap((bits): WebCryptoChoice[] => {
  const hash = `SHA-${bits}`;
  return [
    { name: 'RSASSA-PKCS1-v1_5', hash, purpose: 'sign', algs: new RegExp(`^RS${bits}$`) },
    { name: 'RSA-PSS', hash, purpose: 'sign', algs: new RegExp(`^PS${bits}$`) },
    {
      name: 'RSA-OAEP',
      hash,
      purpose: 'encrypt',
      algs: new RegExp(`^RSA-OAEP${bits === 1 ? '' : `-${bits}`}$`),
    },
  ];
});

/** WebCrypto's PSS masks with the message's digest, so a key that is restricted otherwise has no CryptoKey. */
export const webCryptoAlgorithm: SlotTypes<RsaKey>['webCryptoAlgorithm'] = ({ pss }, request) => {
  const { digest, mgf1Digest } = pss?.restrictions ?? {};
  const isAllowed = ({ name, hash = '' }: WebCryptoChoice) =>
    !pss ||
    (name === 'RSA-PSS' &&
      [digest, mgf1Digest].every((each) => !each || each.name === hash.replace('SHA-', 'sha')));
  return chooseWebCrypto(CHOICES.filter(isAllowed), request);
};
