import { definePack, KeyMethod, type Pack, primeGroup, Slots } from '@keyslot/core';
import { checkParameters, checkPrivate, checkPublic, isPlausible } from './check.js';
import { controls } from './controls.js';
import {
  decodeParameters,
  decodePrivate,
  decodePublic,
  decodeTraditional,
  encodeParameters,
  encodePrivate,
  encodePublic,
  encodeTraditional,
} from './encoding.js';
import { generate } from './generate.js';
import {
  bits,
  copyGroup,
  type DsaKey,
  isMissingParameters,
  sameGroup,
  samePublic,
  securityBits,
  size,
} from './key.js';
import { ALIASES, SIGNATURES } from './oids.js';
import { printParameters, printPrivate, printPublic } from './print.js';
import { planExternal, printSignature, sign, verify } from './signature.js';

function dsaMethod() {
  return new KeyMethod<DsaKey>({
    id: 116,
    oid: '1.2.840.10040.4.1',
    pemStr: 'DSA',
    info: 'Digital Signature Algorithm',
  })
    .setPublic({
      decode: decodePublic,
      encode: encodePublic,
      cmp: samePublic,
      print: printPublic,
      size,
      bits,
    })
    .setPrivate({ decode: decodePrivate, encode: encodePrivate, print: printPrivate })
    .setParam({
      decode: decodeParameters,
      encode: encodeParameters,
      missing: isMissingParameters,
      copy: copyGroup,
      cmp: sameGroup,
      print: printParameters,
    })
    .setSecurityBits(securityBits)
    .setCheck(checkPrivate)
    .setPublicCheck(checkPublic)
    .setParamCheck(checkParameters)
    .setCtrl(controls)
    .setFree(primeGroup.free)
    .set(Slots.sign, sign)
    .set(Slots.verify, verify)
    .set(Slots.signStream, sign)
    .set(Slots.verifyStream, verify)
    .set(Slots.planExternal, planExternal)
    .set(Slots.sigPrint, printSignature)
    .set(Slots.generate, generate)
    .set(Slots.oldPrivDecode, decodeTraditional)
    .set(Slots.oldPrivEncode, encodeTraditional)
    .set(Slots.oldPlausible, isPlausible);
}

/** DSA. */
const dsa: Pack = definePack({
  name: '@keyslot/algo-dsa',
  register({ registry }) {
    registry.add0(dsaMethod());
    registry.addOptions({ algorithms: ['DSA'] });
    for (const alias of ALIASES) registry.addAlias({ ...alias, base: 'DSA' });
    for (const signature of SIGNATURES) registry.addSignature({ ...signature, keyType: 'DSA' });
  },
});

export default dsa;
