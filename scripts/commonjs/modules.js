// Stands in for core's config/modules.js and config/locate.js where there is no import(), as in Jest.
import { createRequire } from 'node:module';

export const requireFrom = createRequire;

export async function importFile(path) {
  const exported = createRequire(path)(path);
  return exported?.__esModule ? exported : { default: exported };
}

export async function importSource() {
  throw new Error('this runtime cannot load an ES module.');
}

export async function locate(specifier, file) {
  try {
    return createRequire(file).resolve(specifier);
  } catch (error) {
    if (error.code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}
