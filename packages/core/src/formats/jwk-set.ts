import type { Format } from './format.js';

/** RFC 7517 section 5. A key with no `kid` gets its thumbprint, and repeats are dropped. */
export const jwkSet: Format = {
  name: 'JWK Set',
  writes: [{ format: 'jwks', help: 'a JWK Set', several: true }],
  writeAll({ keys }, { allowLoss }, { warn }) {
    const members = keys.map((key) => {
      const jwk = key.export({ format: 'jwk', allowLoss });
      return { ...jwk, kid: jwk.kid ?? key.thumbprint() };
    });
    if (keys.some(({ type }) => type === 'private'))
      warn({
        code: 'secret',
        message: 'This set holds private keys. For one to publish, write the type spki (--public).',
      });
    return { keys: [...new Map(members.map((jwk) => [JSON.stringify(jwk), jwk])).values()] };
  },
};
