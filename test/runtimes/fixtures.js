import { readdirSync, readFileSync } from 'node:fs';

const FOLDER = new URL('../fixtures/', import.meta.url);

/** Every fixture in base64, by its path. */
export const files = Object.fromEntries(
  readdirSync(FOLDER).flatMap((group) =>
    readdirSync(new URL(`${group}/`, FOLDER)).map((name) => [
      `${group}/${name}`,
      readFileSync(new URL(`${group}/${name}`, FOLDER)).toString('base64'),
    ]),
  ),
);
