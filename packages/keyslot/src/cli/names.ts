import { existsSync } from 'node:fs';
import { unescape } from 'node:querystring';
import { createKeyslot, type Keyslot } from '@keyslot/core';
import { usageError } from './exit.js';
import { hasHiddenPin } from './pins-in-uris.js';

let stores: Keyslot | undefined;

/** Until this is called, only the stores that core has hints for are known. */
export function useStoresOf(keys: Keyslot): void {
  stores = keys;
}

export function looksLikeUri(argument: string): boolean {
  return /^[a-z][a-z\d+.-]{1,31}:/i.test(argument);
}

export function isStoreUri(argument: string): boolean {
  return looksLikeUri(argument) && (stores ??= createKeyslot()).isStoreUri(argument);
}

/** A store's URI is never a file name. With any other scheme, a file of that very name wins. */
export function isUri(argument: string): boolean {
  return isStoreUri(argument) || (looksLikeUri(argument) && !existsSync(argument));
}

/** For a flag that takes only a file. */
export function refuseStoreUri(path: string, flag: string): void {
  if (isStoreUri(path))
    throw usageError(
      `${flag} takes a file, and ${withoutSecret(path)} is the URI of a store. For a file of that name, put ./ before it.`,
    );
  if (isStoreUri(path.trimStart()) || hasHiddenPin(path))
    throw usageError(
      `${flag} is given what looks like a mistyped URI. Check its scheme, and that nothing stands before it.`,
    );
}

/** A URI's query, password or PIN attribute may be a secret. */
export function withoutSecret(argument: string): string {
  if (!isUri(argument)) return argument;
  return argument
    .replace(/\?.*/s, '')
    .replace(/(\/\/[^/:@]*):[^/]*@/, '$1@')
    .replace(/(pin[\w-]*=).*/is, '$1…');
}

export function displayName(file: string): string {
  return file === '-' ? 'standard input' : withoutSecret(file);
}

/** Names an entry: by its file, and in a bundle by its place too. */
export function entryName(file: string, index: number, count: number): string {
  return count === 1 ? displayName(file) : `${displayName(file)} [${index + 1}/${count}]`;
}

/** The files that a store may read a PIN from, however the URI spells them. */
export function pinFilesOf(uri: string): string[] {
  return [...uri.matchAll(/pin-source\s*=([^&;]*)/gi)].map(([, source = '']) =>
    unescape(source).replace(/^file:(\/\/[^/]*)?/i, ''),
  );
}
