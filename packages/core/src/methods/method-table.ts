import { KeyslotError } from '../errors.js';
import { type KeyMethod, nameOf } from './key-method.js';

/** A method and who registered it. */
export interface Registration {
  readonly method: KeyMethod;
  readonly owner: string;
}

/** The methods of one tier or engine, indexed. */
export class MethodTable {
  readonly sorted: readonly Registration[];
  readonly byId = new Map<number, KeyMethod>();
  readonly byOid = new Map<string, KeyMethod>();
  readonly byName = new Map<string, KeyMethod>();

  constructor(registrations: readonly Registration[]) {
    this.sorted = registrations.toSorted((a, b) => a.method.id - b.method.id);
    for (const { method } of registrations) {
      this.byId.set(method.id, method);
      if (method.oid !== undefined) this.byOid.set(method.oid, method);
      if (method.pemStr !== undefined) this.byName.set(method.pemStr.toUpperCase(), method);
    }
  }
}

function sharedIdentity(a: KeyMethod, b: KeyMethod): string | undefined {
  if (a.id === b.id) return `id ${a.id}`;
  if (a.oid !== undefined && a.oid === b.oid) return `OID ${a.oid}`;
  if (a.pemStr !== undefined && a.pemStr.toUpperCase() === b.pemStr?.toUpperCase()) return `name ${a.pemStr}`;
  return undefined;
}

export function assertNoDuplicate(existing: readonly Registration[], added: Registration): void {
  for (const { method, owner } of existing) {
    const shared = sharedIdentity(method, added.method);
    if (shared === undefined) continue;
    throw new KeyslotError(
      'DUPLICATE_METHOD',
      `${added.owner} cannot register ${nameOf(added.method)}: ${owner} already has the ${shared}. Load only one of them.`,
    );
  }
}
