import { nodePlatform } from './node.js';
import type { Platform } from './platform.js';
import { runtime } from './runtime.js';
import { webCryptoPlatform } from './web-crypto.js';

/** Asks `second` for what `first` lacks. */
function inTurn(first: Platform, second: Platform): Platform {
  return {
    ...second,
    name: `${first.name} and ${second.name}`,
    sign: async (...request) => (await first.sign?.(...request)) ?? second.sign?.(...request),
    verify: async (...request) => (await first.verify?.(...request)) ?? second.verify?.(...request),
    generate: async (spec) => (await first.generate?.(spec)) ?? second.generate?.(spec),
  };
}

export function defaultPlatform(): Platform {
  const node = nodePlatform();
  const web = node && runtime() === 'node' ? undefined : webCryptoPlatform();
  // workerd's own cryptography is WebCrypto. Its node:crypto cannot sign RSA-PSS, but has more digests.
  if (node && web && runtime() === 'workerd') return inTurn(web, node);
  return node ?? web ?? { name: 'no platform cryptography' };
}
