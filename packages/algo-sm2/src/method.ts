import {
  type KeyMethod,
  KeyslotError,
  type SignOptions,
  type SlotName,
  Slots,
  type SlotTypes,
} from '@keyslot/core';
import { checkRequest, checkScalar, sign, verify } from './signature.js';
import { sm3 } from './sm3.js';

export const CURVE_NAME = 'SM2';
export const SM2_WITH_SM3 = '1.2.156.10197.1.501';

function refuseId({ signerId }: SignOptions): void {
  if (signerId !== undefined)
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      'Only keys on the SM2 curve take a signerId. Leave it out.',
    );
}

/** Takes over the EC keys that are on the SM2 curve. Their data is the other pack's, and is reached only through its slots. */
export function extendEc(method: KeyMethod, base: KeyMethod): void {
  const slot = <Name extends SlotName>(name: Name): SlotTypes<unknown>[Name] => {
    const value = base.get(Slots[name]);
    if (value === undefined) throw new TypeError(`EC does not fill the slot ${name}.`);
    return value;
  };
  const isSm2 = (key: unknown) => slot('pkeyDetails')(key).curve === CURVE_NAME;
  const pointOf = (key: unknown) => slot('getPubKey')(key, { canonical: true });
  const scalarOf = (key: unknown) => slot('getPrivKey')(key, {});
  const [signStream, verifyStream] = [base.get(Slots.signStream), base.get(Slots.verifyStream)];
  const controls = slot('pkeyCtrl');
  const { defaultDigest, signerAlgorithm } = controls;

  method
    .set(Slots.sign, (key, request, services) => {
      if (isSm2(key)) return sign(scalarOf(key), pointOf(key), request, services);
      refuseId(request.options);
      return slot('sign')(key, request, services);
    })
    .set(Slots.verify, (key, request, services) => {
      if (isSm2(key)) return verify(pointOf(key), request, services);
      refuseId(request.options);
      return slot('verify')(key, request, services);
    })
    .set(
      Slots.signStream,
      signStream &&
        ((key, request, services) => {
          if (isSm2(key)) return sign(scalarOf(key), pointOf(key), request, services);
          refuseId(request.options);
          return signStream(key, request, services);
        }),
    )
    .set(
      Slots.verifyStream,
      verifyStream &&
        ((key, request, services) => {
          if (isSm2(key)) return verify(pointOf(key), request, services);
          refuseId(request.options);
          return verifyStream(key, request, services);
        }),
    )
    .set(Slots.planExternal, (key, options, services) => {
      if (isSm2(key)) checkRequest(options, services);
      else refuseId(options);
      return base.get(Slots.planExternal)?.(key, options, services) ?? { options };
    })
    .setCheck((key, services) => {
      if (isSm2(key)) checkScalar(scalarOf(key));
      return slot('pkeyCheck')(key, services);
    })
    .setCtrl({
      ...controls,
      defaultDigest:
        defaultDigest &&
        ((key, ...rest) =>
          isSm2(key) ? { digest: sm3.name, mandatory: true } : defaultDigest(key, ...rest)),
      signerAlgorithm:
        signerAlgorithm &&
        ((key, digest, services) =>
          isSm2(key) && services.digests.byName(digest).name === sm3.name
            ? { oid: SM2_WITH_SM3 }
            : signerAlgorithm(key, digest, services)),
    });
}
