// Beside each NAME.pem in the working directory, writes NAME.json: what OpenSSL makes of the key.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

const openssl = (command, input) =>
  execFileSync('openssl', command.split(' '), { input, encoding: 'utf8', stdio: 'pipe' });

/** `openssl pkey` cannot write a key's parameters, so they are cut out of its SPKI. */
function parametersOf(spki, label) {
  const [, offset, header, length] = [
    ...openssl('asn1parse', spki).matchAll(/^ *(\d+):d=2 +hl=(\d+) l= *(\d+)/gm),
  ][1].map(Number);
  const der = Buffer.from(spki.replace(/-----.*-----/g, ''), 'base64').subarray(
    offset,
    offset + header + length,
  );
  return `-----BEGIN ${label} PARAMETERS-----\n${der.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END ${label} PARAMETERS-----\n`;
}

for (const file of readdirSync('.').filter((name) => name.endsWith('.pem'))) {
  const pem = readFileSync(file);
  const family = file.startsWith('rsa-pss') ? 'pss' : file.split(/[-.]/)[0];
  const record = {
    spki: openssl('pkey -pubout', pem),
    privateText: openssl('pkey -text -noout', pem),
    publicText: openssl('pkey -text_pub -noout', pem),
  };
  if (['rsa', 'dsa'].includes(family)) record.traditional = openssl('pkey -traditional', pem);
  if (family === 'rsa') record.traditionalPublic = openssl('rsa -RSAPublicKey_out', pem);
  if (family === 'ec') record.traditional = openssl('ec', pem).replaceAll('SM2 PRIVATE', 'EC PRIVATE');
  const label = { ec: 'EC', dh: 'DH', dhx: 'X9.42 DH', dsa: 'DSA' }[family];
  if (label) {
    // OpenSSL 3.0 labels that one curve SM2; to Keyslot it is EC.
    const parameters = parametersOf(record.spki, file.includes('SM2') ? 'SM2' : label);
    record.parameters = openssl('pkeyparam', parameters).replaceAll('SM2 PARAM', 'EC PARAM');
    record.parametersText = openssl('pkeyparam -text -noout', parameters);
  }
  writeFileSync(file.replace(/pem$/, 'json'), `${JSON.stringify(record, undefined, 1)}\n`);
}
