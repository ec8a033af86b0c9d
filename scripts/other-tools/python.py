"""AsyncSSH, JWCrypto and python-fido2 as second opinions.

write: writes fixtures into the current folder, from ../keys.
read:  takes a JSON list of [format, base64] on standard input, and gives each key as PEM.
"""
import base64
import hashlib
import json
import sys
from pathlib import Path

import asyncssh
from cryptography.hazmat.primitives import serialization
from fido2 import cbor, cose
from fido2.ctap2 import AttestationObject, AttestedCredentialData, AuthenticatorData
from fido2.utils import websafe_encode
from jwcrypto.jwk import JWK

NIST = ['ec-P-256', 'ec-P-384', 'ec-P-521']
COSE_CLASSES = {'rsa-2048': cose.RS256, 'ec-P-256': cose.ES256, 'ed25519': cose.EdDSA}


def pem(name):
    return Path(f'../keys/{name}.pem').read_bytes()


def write():
    for name in ['rsa-2048', 'dsa-1024', *NIST, 'ed25519', 'ed448']:
        key = asyncssh.import_private_key(pem(name))
        key.write_private_key(f'{name}.asyncssh')
        key.write_private_key(f'{name}.locked.asyncssh', passphrase='sesame', rounds=1, ignore_few_rounds=True)
        key.write_public_key(f'{name}.public.asyncssh')
        key.write_public_key(f'{name}.public.rfc4716', 'rfc4716')
    for name in ['rsa-2048', *NIST, 'ec-secp256k1', 'ed25519', 'ed448']:
        key = JWK.from_pem(pem(name))
        Path(f'{name}.jwcrypto').write_text(key.export_private())
        Path(f'{name}.public.jwcrypto').write_text(key.export_public())
    chain = [base64.b64decode(Path(f'../signed/{name}.crt').read_text().split('-----')[2]) for name in ['leaf', 'ca']]
    for name, kind in COSE_CLASSES.items():
        key = kind.from_cryptography_key(serialization.load_pem_private_key(pem(name), None).public_key())
        credential = AttestedCredentialData.create(bytes(16), b'credential', key)
        data = AuthenticatorData.create(hashlib.sha256(b'example.com').digest(), 0xC5, 1, credential, {'credProtect': 2})
        packed = AttestationObject.create('packed', data, {'alg': -7, 'sig': bytes(70), 'x5c': chain})
        Path(f'{name}.public.cose').write_bytes(cbor.encode(key))
        Path(f'{name}.public.authenticator-data').write_text(websafe_encode(data))
        Path(f'{name}.public.ctap2').write_bytes(packed)
        Path(f'{name}.public.attestation').write_text(websafe_encode(packed.with_string_keys()))


def read(form, data):
    if form == 'openssh':
        return asyncssh.import_private_key(data).export_private_key('pkcs8-pem')
    return JWK.from_json(data).export_to_pem(private_key=True, password=None)


if sys.argv[1] == 'write':
    write()
else:
    json.dump([read(form, base64.b64decode(data)).decode() for form, data in json.load(sys.stdin)], sys.stdout)
