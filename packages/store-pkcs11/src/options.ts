import { basename } from 'node:path';
import { checkOptions, KeyslotError } from '@keyslot/core';
import { realPath } from './cryptoki.js';
import { textOf, type Uri } from './uri.js';

/** The pack's options. */
export interface Pkcs11Options {
  /** The path of the token's PKCS#11 library, or of several. No other is ever loaded. */
  module: string | readonly string[];
  /** Rely on a login by other code in the process, such as another worker thread. The PIN is then not checked. */
  shareLogin: boolean;
  /** Send a PIN even when one more wrong one would lock the token. */
  allowLastTry?: boolean;
}

export function checkedOptions(options: Partial<Pkcs11Options>): Partial<Pkcs11Options> {
  checkOptions(options, ['module', 'shareLogin', 'allowLastTry'], 'the options of @keyslot/store-pkcs11');
  const { module = [], shareLogin = false, allowLastTry = false } = options;
  const paths = [module].flat();
  if (
    paths.some((path) => typeof path !== 'string' || path === '') ||
    [shareLogin, allowLastTry].some((flag) => typeof flag !== 'boolean')
  )
    throw new KeyslotError(
      'CONFIG',
      'In @keyslot/store-pkcs11, module is a path or a list of paths, and shareLogin and allowLastTry are true or false.',
    );
  return { module: paths, shareLogin, allowLastTry };
}

/** A library is code, so a URI may only choose among those that the options name. */
export function allowedModules({ module = [] }: Partial<Pkcs11Options>, uri: Uri): string[] {
  const [path, name] = [textOf(uri, 'module-path'), textOf(uri, 'module-name')];
  const allowed = [module].flat();
  if (allowed.length === 0)
    throw new KeyslotError(
      'CONFIG',
      "Set the option module of @keyslot/store-pkcs11 to the path of the token's PKCS#11 library.",
    );
  const chosen = allowed.filter((each) => {
    const bare = basename(each).replace(/\.(so[.\d]*|dylib|dll)$/i, '');
    return (
      realPath(path ?? each) === realPath(each) && (name === undefined || [name, `lib${name}`].includes(bare))
    );
  });
  if (chosen.length > 0) return chosen;
  throw new KeyslotError(
    'POLICY',
    'The URI names a module that is not allowed. To allow it, add it to the option module of @keyslot/store-pkcs11.',
  );
}
