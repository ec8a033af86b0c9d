import { KeyslotError } from '../errors.js';
import type { OptionNames } from '../methods/option-names.js';
import type { Format } from './format.js';

export const JWK_OPTIONS: OptionNames = {
  export: {
    alg: { help: "a JWK's algorithm, such as ES256" },
    use: { help: "a JWK's use", choices: ['sig', 'enc'] },
    kid: { help: "a JWK's ID (default: the one it has, or in a set its thumbprint)" },
  },
  formats: ['jwk', 'jwks', 'jwks-public'],
};

/** RFC 7517 section 5. A key with no `kid` gets its thumbprint, and repeats are dropped. */
export const jwkSet: Format = {
  name: 'JWK Set',
  writes: [
    { format: 'jwks', help: 'a JWK Set', several: true },
    {
      format: 'jwks-public',
      help: 'a JWK Set to publish, with only public halves',
      several: true,
      holds: ['public'],
    },
  ],
  writeAll({ keys }, { allowLoss, alg, use, kid }, { warn }) {
    if (kid !== undefined && keys.some((key) => !key.equals(keys[0] ?? key)))
      throw new KeyslotError('INVALID_ARGUMENT', 'A kid names one key, and there are several.');
    const members = keys.map((key) => {
      const jwk = key.export({ format: 'jwk', allowLoss, alg, use, kid });
      return { ...jwk, kid: jwk.kid ?? key.thumbprint() };
    });
    if (keys.some(({ type }) => type === 'private'))
      warn({
        code: 'secret',
        message: 'This set holds private keys. For one to publish, write the format jwks-public.',
      });
    const names = members.map(({ kid: id, kty }) => JSON.stringify([id, kty]));
    const owners = new Map(names.map((name, i) => [name, keys[i]]));
    if (keys.some((key, i) => !key.equals(owners.get(names[i] ?? '') ?? key)))
      warn({
        code: 'label',
        message: 'Several keys of one type have the same kid, so a verifier cannot tell them apart.',
      });
    return { keys: [...new Map(members.map((jwk) => [JSON.stringify(jwk), jwk])).values()] };
  },
};
