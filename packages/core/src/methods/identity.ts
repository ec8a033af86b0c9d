import { assertOid } from '../der/oid.js';
import { KeyslotError, quote } from '../errors.js';

/** OpenSSL's `ASN1_PKEY_*` flags. */
export const MethodFlags = Object.freeze({
  /** The entry stands for another method. */
  ALIAS: 1,
  /** The method was made at run time, as every `KeyMethod` is. */
  DYNAMIC: 2,
  /** Signature identifiers that core picks carry NULL parameters. */
  SIGPARAM_NULL: 4,
});

/** Derived ids are above every NID, and 52 bits of FNV-1a keep strangers from colliding. */
function idFromOid(oid: string): number {
  let hash = 0xcbf29ce484222325n;
  for (const character of oid)
    hash = BigInt.asUintN(64, (hash ^ BigInt(character.charCodeAt(0))) * 0x100000001b3n);
  return 2 ** 52 + Number(BigInt.asUintN(52, hash));
}

export function methodId({ id, oid }: { id?: number; oid?: string }): number {
  if (oid !== undefined) assertOid(oid);
  if (id === undefined && oid !== undefined) return idFromOid(oid);
  if (id !== undefined && Number.isSafeInteger(id) && id > 0) return id;
  throw new KeyslotError(
    'INVALID_ARGUMENT',
    `A method needs an oid, or an id above 0; got the id ${quote(id)}.`,
  );
}
