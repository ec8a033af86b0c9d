import { type ErrorCode, KeyslotError, quote } from '../errors.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import { DEFAULT_POLICY, type Policy } from './policy.js';
import { suggest } from './suggest.js';

const MOST_SECURITY_BITS = 512;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Refuses a misspelt option, which would otherwise be ignored, and suggests the nearest known one. */
export function checkOptions<T>(
  options: T,
  known: readonly string[],
  where: string,
  code: ErrorCode = 'CONFIG',
): asserts options is unknown extends T ? T & Record<string, unknown> : T {
  if (!isRecord(options)) throw new KeyslotError(code, `Expected an object for ${where}.`);
  for (const name of Object.keys(options)) {
    if (options[name] === undefined || known.includes(name)) continue;
    throw new KeyslotError(
      code,
      `Unknown ${code === 'CONFIG' ? 'key' : 'option'} ${quote(name)} in ${where}. ${suggest(name, known)}`,
    );
  }
}

/** Returns `value` if it is one of `choices` or undefined, and otherwise throws `INVALID_ARGUMENT`. */
export function checkChoice<T extends string>(
  value: unknown,
  choices: readonly T[],
  what: string,
): T | undefined {
  if (value === undefined || choices.includes(value as T)) return value as T | undefined;
  const hint = suggest(typeof value === 'string' ? value : '', choices);
  throw new KeyslotError('INVALID_ARGUMENT', `Unknown ${what} ${quote(value)}. ${hint}`);
}

function wholeNumber(value: unknown, where: string): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  throw new KeyslotError(
    'CONFIG',
    `${where} must be a whole number with no quotes around it, not ${quote(value)}.`,
  );
}

function names(value: unknown, where: string): readonly string[] {
  if (Array.isArray(value) && value.every((name) => typeof name === 'string'))
    return Object.freeze([...value]);
  throw new KeyslotError('CONFIG', `${where} must be a list of names.`);
}

export function toLimits(given: unknown = {}): Limits {
  checkOptions(given, Object.keys(DEFAULT_LIMITS), 'limits');
  const limits = { ...DEFAULT_LIMITS };
  for (const name of Object.keys(limits) as (keyof Limits)[]) {
    limits[name] = wholeNumber(given[name] ?? limits[name], `limits.${name}`);
  }
  return Object.freeze(limits);
}

export function toPolicy(given: unknown = {}): Policy {
  checkOptions(given, ['minSecurityBits', 'algorithms', 'denyDigests'], 'policy');
  if (Number(given.minSecurityBits) > MOST_SECURITY_BITS) {
    throw new KeyslotError(
      'CONFIG',
      'policy.minSecurityBits is a strength, not a key length: RSA-2048 has 112, and P-256 has 128.',
    );
  }
  return Object.freeze({
    minSecurityBits: wholeNumber(
      // Not for null, which is what YAML makes of a value that was left out.
      given.minSecurityBits === undefined ? DEFAULT_POLICY.minSecurityBits : given.minSecurityBits,
      'policy.minSecurityBits',
    ),
    denyDigests: names(given.denyDigests ?? DEFAULT_POLICY.denyDigests, 'policy.denyDigests'),
    ...(given.algorithms !== undefined && { algorithms: names(given.algorithms, 'policy.algorithms') }),
  });
}
