import { enforceLimit, type Fact, type FileSigner, type Keyslot, Services } from '@keyslot/core';
import { signingTimeOf } from './attributes.js';
import { DATA } from './oids.js';
import { readSignedData, type SignerInfo } from './signed-data.js';
import { carriedBy, idText, isNamedBy } from './signers.js';

export function factsOf(
  info: SignerInfo,
  contentType: string,
  { certificate }: Pick<FileSigner, 'certificate'>,
  keys: Keyslot,
): Fact[] {
  const { oid } = info.signatureAlgorithm;
  const time = signingTimeOf(info)?.toISOString().replace('.000', '');
  const facts: Fact[] = [
    { name: 'subject', label: 'Subject', value: certificate?.subject },
    { name: 'issuer', label: 'Issuer', value: certificate?.issuer },
    {
      name: 'algorithm',
      label: 'Algorithm',
      value: keys.registry.findSignature(oid)?.name ?? keys.registry.findOid(oid)?.pemStr ?? oid,
    },
    { name: 'contentType', label: contentType === DATA ? undefined : 'Content type', value: contentType },
    {
      name: 'signingTime',
      label: 'Signing time',
      value: time,
      text: `${time ?? ''}, by the signer's own word`,
    },
  ];
  return facts.filter(({ value }) => value !== undefined);
}

export function describe(signature: Uint8Array, keys: Keyslot): Fact[][] {
  const message = readSignedData(signature, keys.resolve(Services.limits));
  enforceLimit(
    keys.resolve(Services.limits),
    'maxChainSignatures',
    message.signers.length,
    'The number of signers',
  );
  const certificates = carriedBy(message, keys);
  return message.signers.map((info) => [
    ...factsOf(
      info,
      message.contentType,
      { certificate: certificates.find((each) => isNamedBy(info.id, each, keys)) },
      keys,
    ),
    { name: 'signerId', label: 'Named by', value: idText(info.id, keys) },
    {
      name: 'attached',
      label: 'Content',
      value: message.content !== undefined,
      text: message.content ? `attached, ${message.content.length} bytes` : 'detached',
    },
  ]);
}
