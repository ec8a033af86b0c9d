import { KeyslotError } from '../errors.js';
import type { Platform } from './platform.js';

// A platform that lacks something leaves it to the pack. One that has it and refuses is obeyed.

export function codeOf(error: unknown): string {
  const { code, name } = (error ?? {}) as { code?: unknown; name?: unknown };
  return typeof code === 'string' ? code : String(name);
}

/** The platform's message could quote the key, so only its code is passed on. */
export function refusal(platform: string, error: unknown): KeyslotError {
  if (error instanceof KeyslotError) return error;
  const message = `${platform} refuses to do this (${codeOf(error)}), so Keyslot does not do it either. Check the key, and the system's cryptographic policy.`;
  return new KeyslotError('UNSUPPORTED_OPERATION', message);
}

export function refusedKey(platform: string, error: unknown): KeyslotError {
  const message = `Invalid key: ${platform} knows its algorithm, and refuses it (${codeOf(error)}). Get a fresh copy, or replace it.`;
  return new KeyslotError('INVALID_KEY', message);
}

/** Call before signing, verifying or generating without the platform. It throws where that is forbidden, as in FIPS mode. */
export function assertMayFallBack({ platform }: { readonly platform: Platform }): void {
  if (!platform.isExclusive?.()) return;
  const message = `${platform.name} is in FIPS mode and will not do this, so Keyslot does not do it in JavaScript either. Use an approved algorithm and size.`;
  throw new KeyslotError('UNSUPPORTED_OPERATION', message);
}
