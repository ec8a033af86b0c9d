import { definePack, KeyMethod, type KeyMethodOptions, type Pack, primeGroup, Slots } from '@keyslot/core';
import { checkParameters, checkPrivate, checkPublic, isPlausible } from './check.js';
import { pkcs3Controls, x942Controls } from './controls.js';
import { encodingFor } from './encoding.js';
import { generate } from './generate.js';
import { bits, details, type DhKey, sameGroup, securityBits, size } from './key.js';
import { type GroupCodec, pkcs3, x942 } from './parameters.js';
import { printParameters, printPrivate, printPublic } from './print.js';

function dhMethod(identity: KeyMethodOptions, codec: GroupCodec) {
  const encoding = encodingFor(codec);
  return new KeyMethod<DhKey>(identity)
    .setPublic({
      decode: encoding.pubDecode,
      encode: encoding.pubEncode,
      cmp: primeGroup.samePublicValue,
      print: printPublic,
      size,
      bits,
    })
    .setPrivate({ decode: encoding.privDecode, encode: encoding.privEncode, print: printPrivate })
    .setParam({
      decode: encoding.paramDecode,
      encode: encoding.paramEncode,
      cmp: sameGroup,
      print: printParameters,
    })
    .setSecurityBits(securityBits)
    .setCheck(checkPrivate)
    .setPublicCheck(checkPublic)
    .setParamCheck(checkParameters)
    .setFree(primeGroup.free)
    .set(Slots.generate, (settings, services, template) => generate(codec, settings, services, template))
    .set(Slots.pkeyDetails, details)
    .set(Slots.oldPlausible, isPlausible);
}

/** Diffie-Hellman, as PKCS#3 and as X9.42. */
const dh: Pack = definePack({
  name: '@keyslot/algo-dh',
  register({ registry }) {
    registry.addOptions({ algorithms: ['DH', 'X9.42 DH'] });
    registry.add0(
      dhMethod(
        { id: 28, oid: '1.2.840.113549.1.3.1', pemStr: 'DH', info: 'Diffie-Hellman (PKCS#3)' },
        pkcs3,
      ).setCtrl(pkcs3Controls),
    );
    registry.add0(
      dhMethod(
        {
          id: 920,
          oid: '1.2.840.10046.2.1',
          pemStr: 'X9.42 DH',
          info: 'Diffie-Hellman with a subgroup order',
        },
        x942,
      ).setCtrl(x942Controls),
    );
  },
});

export default dh;
