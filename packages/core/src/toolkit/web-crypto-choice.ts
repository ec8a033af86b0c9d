import type { WebCryptoAlgorithm, WebCryptoRequest } from '../platform/platform.js';

const USAGES = {
  sign: { private: ['sign'], public: ['verify'] },
  derive: { private: ['deriveBits', 'deriveKey'], public: [] },
  encrypt: { private: ['decrypt', 'unwrapKey'], public: ['encrypt', 'wrapKey'] },
  encapsulate: {
    private: ['decapsulateBits', 'decapsulateKey'],
    public: ['encapsulateBits', 'encapsulateKey'],
  },
};

/** One way that WebCrypto can hold a key. */
export interface WebCryptoChoice {
  readonly name: string;
  readonly hash?: string;
  readonly purpose: keyof typeof USAGES;
  /** The JOSE algorithms that it serves. */
  readonly algs?: RegExp;
}

/** The first of `choices` that fits the request, for the `webCryptoAlgorithm` slot. */
export function chooseWebCrypto(
  choices: readonly WebCryptoChoice[],
  { name, hash, alg, use }: WebCryptoRequest,
): WebCryptoAlgorithm | undefined {
  const agrees = (wanted?: string, offered = wanted) =>
    wanted === undefined || wanted.toUpperCase() === offered?.toUpperCase();
  const fitting = choices.filter(
    (choice) =>
      agrees(name, choice.name) && agrees(hash, choice.hash) && (alg === undefined || choice.algs?.test(alg)),
  );
  const chosen = fitting.find(({ purpose }) => (use === 'enc') !== (purpose === 'sign')) ?? fitting[0];
  return chosen && { name: chosen.name, hash: chosen.hash, usages: USAGES[chosen.purpose] };
}
