import type * as NodeBuffer from 'node:buffer';
import type * as NodeCrypto from 'node:crypto';
import type * as NodeTimers from 'node:timers';

interface Globals {
  process?: { getBuiltinModule?: (name: string) => unknown; versions?: Record<string, string | undefined> };
  navigator?: { userAgent?: string };
}

interface Builtins {
  'node:buffer': typeof NodeBuffer;
  'node:crypto': typeof NodeCrypto;
  'node:timers': typeof NodeTimers;
}

const loaded: Partial<Builtins> = {};

/** One of Node's modules, where the runtime has it. No import is used, so bundlers see nothing of Node. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return (loaded[name] ??= (globalThis as Globals).process?.getBuiltinModule?.(name) as
    Builtins[Name] | undefined);
}

type Runtime = 'node' | 'deno' | 'workerd' | 'other';

let known: Runtime | undefined;

/** `node` is Node itself, on OpenSSL 3 or later. The others imitate its modules, with gaps. */
export function runtime(): Runtime {
  return (known ??= detect());
}

function detect(): Runtime {
  const { deno, bun, openssl = '' } = (globalThis as Globals).process?.versions ?? {};
  if (deno !== undefined) return 'deno';
  if (parseInt(openssl) >= 3 && bun === undefined) return 'node';
  // Older compatibility dates have no navigator.
  return (globalThis as Globals).navigator?.userAgent === 'Cloudflare-Workers' ||
    'WebSocketPair' in globalThis
    ? 'workerd'
    : 'other';
}

// Taken now, so that an application's fake timers cannot stop our work.
const nextTurn = builtin('node:timers')?.setImmediate ?? setTimeout;

/** Calls back once the event loop has had a turn. */
export function afterEvents(callback: () => void): void {
  nextTurn(callback);
}

/** From 3.5 on, OpenSSL decodes DER as fast as Node takes a JWK. */
export function hasFastDecoder(): boolean {
  const [major = 0, minor = 0] = ((globalThis as Globals).process?.versions?.openssl ?? '')
    .split('.')
    .map(Number);
  return runtime() === 'node' && major * 100 + minor >= 305;
}

/** Only Node is believed: workerd always says yes. */
export function isFipsMode(): boolean {
  return runtime() === 'node' && builtin('node:crypto')?.getFips() === 1;
}
