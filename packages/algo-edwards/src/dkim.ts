import { type Format, KeyslotError } from '@keyslot/core';

const KEY_TYPE = /\bk ?= ?ed25519\s*(?:;|"|$)/m;

/** RFC 8463 puts the bare key in the record. RSA records hold DER, which core finds by itself. */
export const dkim: Format = {
  name: 'DKIM',
  isFallback: true,
  read(block, context) {
    if (block.kind !== 'text' || !block.text.includes('ed25519')) return undefined;
    const records = block.text
      .replace(/"\s{0,256}"/g, '')
      .replaceAll('\\;', ';')
      .split('\n');
    const entries = records.flatMap((record, i) => {
      const key =
        KEY_TYPE.test(record) && !/^\s*[;#]/.test(record) ? /\bp ?=([^;"]*)/.exec(record)?.[1] : undefined;
      if (key === undefined) return [];
      const [x, line] = [key.replace(/\s/g, ''), (block.line ?? 1) + i];
      if (x === '')
        return [
          {
            kind: 'public' as const,
            line,
            error: new KeyslotError(
              'NOT_FOUND',
              'The DKIM record has an empty key, which means that it is revoked.',
            ),
          },
        ];
      return context.read({ kind: 'json', value: { kty: 'OKP', crv: 'Ed25519', x }, line });
    });
    return entries.length > 0 ? entries.map((entry) => ({ ...entry, format: this.name })) : undefined;
  },
};
