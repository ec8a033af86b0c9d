import { definePack, type Pack } from '@keyslot/core';
import { readFiles } from './csp.js';
import { claimXml, readXml } from './xml.js';

/** Reads .NET XML keys, PVK files and CryptoAPI key blobs. */
const microsoft: Pack = definePack({
  name: '@keyslot/format-microsoft',
  register({ addFormat }) {
    addFormat({
      name: 'Microsoft',
      isFallback: true,
      claim: claimXml,
      read(block, context) {
        if (block.kind === 'json') return undefined;
        return block.kind === 'text' ? readXml(block, context) : readFiles(block.bytes, context);
      },
    });
  },
});

export default microsoft;
