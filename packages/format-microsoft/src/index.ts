import { definePack, type Pack } from '@keyslot/core';
import { readBlob, readPvk } from './csp.js';
import { readXml } from './xml.js';

/** Reads .NET XML keys, PVK files and CryptoAPI key blobs. */
const microsoft: Pack = definePack({
  name: '@keyslot/format-microsoft',
  register({ addFormat }) {
    addFormat({
      name: 'Microsoft',
      isFallback: true,
      read(block, context) {
        if (block.kind === 'json') return undefined;
        return block.kind === 'text'
          ? readXml(block, context)
          : (readPvk(block.bytes, context) ?? readBlob(block.bytes, context));
      },
    });
  },
});

export default microsoft;
