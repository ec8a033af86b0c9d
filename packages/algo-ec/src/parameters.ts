import { bytes, der, DerReader, KeyslotError, type Services, Tag } from '@keyslot/core';
import type { Curve } from './curve.js';
import { type Curves, binaryCurve, unknownCurve } from './curves.js';
import type { Domain } from './key.js';
import { encodePoint, formOf, pointAt } from './point.js';
import type { PointForm } from './options.js';

const PRIME_FIELD = '1.2.840.10045.1.1';

export function generator(curve: Curve, form: PointForm): Uint8Array {
  const { gx, gy } = curve.numbers;
  return encodePoint(curve, pointAt(curve, bytes.fromBigInt(gx), bytes.fromBigInt(gy)), form);
}

// SpecifiedECDomain ::= SEQUENCE {
//   version INTEGER, fieldID SEQUENCE { fieldType OID, prime INTEGER },
//   curve SEQUENCE { a OCTET STRING, b OCTET STRING, seed BIT STRING OPTIONAL },
//   base OCTET STRING, order INTEGER, cofactor INTEGER OPTIONAL }
// SEC 1 appendix C.2
function readExplicit(fields: DerReader, curves: Curves): Domain {
  fields.smallInteger();
  const field = fields.enter();
  if (field.oid() !== PRIME_FIELD) throw binaryCurve();
  const p = field.unsigned();
  field.end();
  const equation = fields.enter();
  const [a, b] = [equation.content(Tag.octetString), equation.content(Tag.octetString)];
  const seed = equation.peek() === undefined ? undefined : equation.bitString();
  equation.end();
  const base = fields.content(Tag.octetString);
  const n = fields.unsigned();
  const h = fields.peek() === undefined ? undefined : fields.unsigned();
  fields.end();

  const generatorForm = formOf(base);
  const is = (given: Uint8Array, known: bigint) => bytes.equal(bytes.trim(given), bytes.fromBigInt(known));
  // Every field counts: CVE-2020-0601 came from ignoring the generator.
  const curve = curves.all.find((known) => {
    const { numbers } = known;
    const sameNumbers =
      is(p, numbers.p) &&
      is(a, numbers.a) &&
      is(b, numbers.b) &&
      is(n, numbers.n) &&
      (!h || is(h, numbers.h));
    return (
      sameNumbers &&
      bytes.equal(base, generator(known, generatorForm)) &&
      (!seed || !known.seed || bytes.equal(seed, known.seed))
    );
  });
  if (!curve) throw unknownCurve('that the key spells out');
  return { curve, explicit: { seed: seed?.slice(), generatorForm } };
}

// ECParameters ::= CHOICE { namedCurve OID, specifiedCurve SpecifiedECDomain, implicitCurve NULL }
// RFC 5480 section 2.1.1
export function decodeDomain(encoded: Uint8Array, curves: Curves, { limits }: Services): Domain {
  const reader = new DerReader(encoded, 'description of the curve', limits);
  if (reader.peek() === Tag.null) {
    throw new KeyslotError(
      'UNSUPPORTED_ALGORITHM',
      "The EC key inherits its issuer's curve, which RFC 5480 forbids.",
    );
  }
  const domain =
    reader.peek() === Tag.oid ? { curve: curves.byOid(reader.oid()) } : readExplicit(reader.enter(), curves);
  reader.end();
  return domain;
}

export function encodeDomain({ curve, explicit }: Domain): der.Value {
  if (!explicit) return der.oid(curve.oid);
  const { p, a, b, n, h } = curve.numbers;
  const fieldElement = (value: bigint) => der.octetString(bytes.fromBigInt(value, curve.fieldBytes));
  return der.sequence(
    der.integer(1),
    der.sequence(der.oid(PRIME_FIELD), der.integer(p)),
    der.sequence(fieldElement(a), fieldElement(b), explicit.seed && der.bitString(explicit.seed)),
    der.octetString(generator(curve, explicit.generatorForm)),
    der.integer(n),
    der.integer(h),
  );
}
