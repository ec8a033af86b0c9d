import type * as NodeBuffer from 'node:buffer';
import type * as NodeCrypto from 'node:crypto';

interface Globals {
  process?: { getBuiltinModule?: (name: string) => unknown; versions?: Record<string, string | undefined> };
  navigator?: { userAgent?: string };
}

interface Builtins {
  'node:buffer': typeof NodeBuffer;
  'node:crypto': typeof NodeCrypto;
}

/** One of Node's modules, where the runtime has it. No import is used, so bundlers see nothing of Node. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return (globalThis as Globals).process?.getBuiltinModule?.(name) as Builtins[Name] | undefined;
}

/** `node` is Node itself, on OpenSSL 3 or later. The others imitate its modules, with gaps. */
export function runtime(): 'node' | 'deno' | 'workerd' | 'other' {
  const { process, navigator } = globalThis as Globals;
  const { deno, bun, openssl = '' } = process?.versions ?? {};
  if (deno !== undefined) return 'deno';
  if (parseInt(openssl) >= 3 && bun === undefined) return 'node';
  // Older compatibility dates have no navigator.
  return navigator?.userAgent === 'Cloudflare-Workers' || 'WebSocketPair' in globalThis ? 'workerd' : 'other';
}

/** Only Node is believed: workerd always says yes. */
export function isFipsMode(): boolean {
  return runtime() === 'node' && builtin('node:crypto')?.getFips() === 1;
}
