import { printRaces, race } from './measure.js';
import { contender, inMilliseconds, KEYSLOT } from './processes.js';

const races = {};
for (const [label, tool, file] of [
  ['RSA-4096 key', 'pkey', 'test/fixtures/keys/rsa-4096.pem'],
  ['2048-bit DH parameters, not a named group', 'pkeyparam', 'bench/dh-2048.pem'],
]) {
  const contenders = {
    Keyslot: contender([...KEYSLOT, 'check', file], /^valid/),
    openssl: contender(['openssl', tool, '-check', '-noout', '-in', file], /valid/),
  };
  races[label] = inMilliseconds(await race([file], contenders));
}
printRaces('Checking, as whole commands, ms', races, 'openssl');
