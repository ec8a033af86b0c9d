// node-forge has no types for its single files. The other packs that import them name this file in their tsconfig.json.

declare module 'node-forge/lib/util.js' {
  import type { ForgeModules } from '@keyslot/core';
  const util: ForgeModules['util'];
  export default util;
}

declare module 'node-forge/lib/des.js' {
  import type { ForgeModules } from '@keyslot/core';
  const des: ForgeModules['des'];
  export default des;
}

declare module 'node-forge/lib/rc2.js' {
  import type { ForgeModules } from '@keyslot/core';
  const rc2: ForgeModules['rc2'];
  export default rc2;
}
