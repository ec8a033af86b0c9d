import { definePack, type Pack } from '@keyslot/core';
import { readStore } from './store.js';

/** Reads Java's JKS and JCEKS keystores. */
const jks: Pack = definePack({
  name: '@keyslot/format-jks',
  register({ addFormat }) {
    addFormat({
      name: 'JKS',
      isFallback: true,
      read: (block, context) => (block.kind === 'binary' ? readStore(block.bytes, context) : undefined),
    });
  },
});

export default jks;
