import { randomBytes } from '@noble/hashes/utils.js';
import { defaultPlatform } from '../platform/default.js';
import type { Platform } from '../platform/platform.js';
import type { Limits } from '../settings/limits.js';
import type { Policy } from '../settings/policy.js';
import { toLimits, toPolicy } from '../settings/validate.js';
import { defaultDigests, type Digests } from './digests.js';
import { defineToken, type Injector, type Token } from './injector.js';

/** What slots and formats may use, resolved from the instance's container. */
export interface Services {
  readonly limits: Limits;
  readonly policy: Policy;
  readonly digests: Digests;
  /** `node:crypto` where it exists, else WebCrypto. */
  readonly platform: Platform;
  /** Cryptographically secure random bytes. */
  readonly random: (length: number) => Uint8Array;
}

/** The token of each service, for `provide`. */
export const Services: { readonly [Name in keyof Services]: Token<Services[Name]> } = Object.freeze({
  limits: defineToken<Limits>('limits'),
  policy: defineToken<Policy>('policy'),
  digests: defineToken<Digests>('digests'),
  platform: defineToken<Platform>('platform'),
  random: defineToken<Services['random']>('random'),
});

/** A service and its token. */
export type ServiceEntry = readonly [token: Token<unknown>, service: unknown];

/** A policy or limits that are provided later get the same scrutiny as those in the options. */
export function validated<T>({ id }: Token<T>, service: T): T {
  if (service === undefined) return service;
  return (
    id === Services.policy.id ? toPolicy(service) : id === Services.limits.id ? toLimits(service) : service
  ) as T;
}

export function provideDefaults(injector: Injector, limits: Limits, policy: Policy): void {
  injector.add(Services.limits, limits);
  injector.add(Services.policy, policy);
  injector.add(Services.digests, defaultDigests(injector));
  injector.add(Services.platform, defaultPlatform());
  injector.add(Services.random, randomBytes);
}

export function resolveServices(injector: Injector): Services {
  return Object.freeze({
    limits: injector.resolve(Services.limits),
    policy: injector.resolve(Services.policy),
    digests: injector.resolve(Services.digests),
    platform: injector.resolve(Services.platform),
    random: injector.resolve(Services.random),
  });
}
