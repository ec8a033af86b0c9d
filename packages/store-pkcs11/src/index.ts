import { definePack, type Pack } from '@keyslot/core';
import { generateAt } from './generate.js';
import { openUri } from './open.js';
import { checkedOptions, type Pkcs11Options } from './options.js';
import { newQueue } from './queue.js';

export type { Pkcs11Options };

// Keys are made one at a time, so that two cannot take one label. SoftHSM also fails when several are made at once.
const inTurn = newQueue();

/** Keys and certificates on smart cards and HSMs, by their `pkcs11:` URIs (RFC 7512). */
const pkcs11: Pack<Pkcs11Options> = definePack<Pkcs11Options>({
  name: '@keyslot/store-pkcs11',
  register({ addStore }, given) {
    const options = checkedOptions(given);
    addStore({
      scheme: 'pkcs11',
      help: 'smart cards and HSMs (RFC 7512)',
      open: (uri, context) => openUri(uri, context, options),
      generate: (uri, like, context) => inTurn(() => generateAt(uri, like, context, options)),
    });
  },
});

export default pkcs11;
