import { bytes } from '@keyslot/core';
import type { Extension, ExtensionOptions, KeyUsage } from '@keyslot/x509';
import { type Command, InvalidArgumentError } from 'commander';
import { wholeNumber } from './flags.js';
import { addsUp, repeated } from './repeats.js';

// What a new certificate or request says of its subject.

export interface SubjectFlags {
  subject?: string;
  san?: string[];
  ca?: boolean;
  pathLength?: number;
  keyUsage?: KeyUsage[];
  extendedKeyUsage?: string[];
  subjectKeyId?: string;
  authorityKeyId?: string;
  permit?: string[];
  exclude?: string[];
  policy?: { oid: string; cps?: string[] }[];
  crlUrl?: string[];
  ocspUrl?: string[];
  issuerUrl?: string[];
  extension?: Extension[];
}

function commaList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())];
}

const URI = /^uri:|^[a-z][\w+.-]*:\/\//i;

/** A URI may hold commas, so what follows one there starts a new name only if it says its type. A directory name takes all the rest. */
function nameList(text: string, earlier: string[] = []): string[] {
  const names: string[] = [];
  for (const piece of text.split(',')) {
    const [last = '', name] = [names.at(-1), piece.trim()];
    const isTyped = URI.test(name) || /^(dns|ip|email|dirname):/i.test(name);
    const inDirectory = /^dirname:/i.test(last);
    if (isTyped || !(URI.test(last) || inDirectory)) names.push(name);
    else if (inDirectory || (name === piece && !/^(localhost|[\w*@.:-]*[.:][\w-]+)$/.test(name)))
      names.splice(-1, 1, `${last},${piece}`);
    else
      throw new InvalidArgumentError(
        'After a URI, give the next name a prefix such as DNS:, or write the comma as %2C.',
      );
  }
  return [...earlier, ...names];
}

function policyList(text: string, earlier: SubjectFlags['policy'] = []): SubjectFlags['policy'] {
  const [, oids = '', url] = /^([^=]*)(?:=(.*))?$/s.exec(text) ?? [];
  return [...earlier, ...commaList(oids).map((oid) => ({ oid, cps: url === undefined ? undefined : [url] }))];
}

/** As OpenSSL's -addext writes one. */
function extensionList(text: string, earlier: Extension[] = []): Extension[] {
  const [, oid, critical, hex] =
    /^([\d.]+)=(critical,)?(?:DER:)?((?:[\da-f]{2}:?)+)$/i.exec(text.replaceAll(' ', '')) ?? [];
  if (oid === undefined || hex === undefined)
    throw new InvalidArgumentError(
      'Write it as OID=HEX or OID=critical,HEX, where HEX is the DER of its value.',
    );
  if (earlier.some((each) => each.oid === oid))
    throw new InvalidArgumentError('An extension may be given only once.');
  const digits = hex.replaceAll(':', '');
  return [
    ...earlier,
    {
      oid,
      critical: critical !== undefined,
      value: bytes.fromHex(digits),
    },
  ];
}

export function addSubjectFlags(command: Command): void {
  command
    .option('--subject <name>', 'whom it is for, as in "CN=example.com,O=Example"')
    .option(
      '--san <names>',
      'host names, IP or e-mail addresses that it is for; repeat it, or use commas',
      addsUp(nameList),
    )
    .option('--ca', 'let it issue certificates')
    .option('--no-ca', 'do not let it, which is the default except in a renewal')
    .option('--path-length <n>', 'how many CAs may stand below this one', wholeNumber)
    .option(
      '--permit <names>',
      'the names that this CA may certify, such as example.com,10.0.0.0/8; a type of name that is not listed stays unlimited',
      addsUp(nameList),
    )
    .option('--exclude <names>', 'domains or networks that this CA may not certify', addsUp(nameList))
    .option('--key-usage <names>', 'such as digitalSignature,keyEncipherment', addsUp(commaList))
    .option('--extended-key-usage <names>', 'such as serverAuth,clientAuth', addsUp(commaList))
    .option(
      '--policy <oid[=url]>',
      'a certificate policy, and where its practice statement is',
      addsUp(policyList),
    )
    .option('--crl-url <url>', "where the issuer's CRL is", repeated)
    .option('--ocsp-url <url>', "where the issuer's OCSP responder is", repeated)
    .option('--issuer-url <url>', "where the issuer's certificate is", repeated)
    .option('--subject-key-id <hex>', "its key's identifier (default: a hash of the key)")
    .option('--authority-key-id <hex>', "the identifier of the issuer's key (default: the issuer's own)");
  addExtensionFlag(command);
}

export function addExtensionFlag(command: Command): void {
  command.option(
    '--extension <oid=hex>',
    'a raw extension, as OID=HEX or OID=critical,HEX',
    addsUp(extensionList),
  );
}

export function subjectOptions(flags: SubjectFlags): ExtensionOptions & { subject?: string } {
  const { subject, ca, pathLength, keyUsage, extendedKeyUsage, subjectKeyId, authorityKeyId } = flags;
  const { permit: permitted, exclude: excluded, ocspUrl = [], issuerUrl = [] } = flags;
  return {
    ...{ subject, ca, pathLength, keyUsage, extendedKeyUsage, subjectKeyId, authorityKeyId },
    altNames: flags.san,
    nameConstraints: (permitted ?? excluded) && { permitted, excluded },
    policies: flags.policy,
    crlDistributionPoints: flags.crlUrl,
    authorityInfoAccess: (flags.ocspUrl ?? flags.issuerUrl) && [
      ...ocspUrl.map((location) => ({ method: 'ocsp', location })),
      ...issuerUrl.map((location) => ({ method: 'caIssuers', location })),
    ],
    extensions: flags.extension,
  };
}
