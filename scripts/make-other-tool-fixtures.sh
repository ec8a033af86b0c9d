#!/usr/bin/env bash
# Has other implementations write the keys of test/fixtures/keys, in each format that Keyslot reads. The passphrase is "sesame".
# Needs OpenSSL 3.0, puttygen, a JDK, and Debian's python3-asyncssh, python3-jwcrypto, python3-fido2 and mono-mcs.
set -euo pipefail
writers=$(cd "$(dirname "$0")/other-tools" && pwd)
cd "$writers/../../test/fixtures"
mkdir -p other-tools
cd other-tools
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

"${PYTHON:-/usr/bin/python3}" -W ignore "$writers/python.py" write
for name in rsa-2048 dsa-1024 ec-P-256 ec-P-384 ec-P-521 ed25519; do puttygen "$name.asyncssh" -o "$name.ppk"; done

mcs -out:"$scratch/Mono.exe" "$writers/Mono.cs"
for name in rsa-2048 rsa-e3 dsa-1024; do
  openssl "${name%-*}" -provider default -provider legacy -in "../keys/$name.pem" -outform MSBLOB -out "$scratch/$name"
  mono "$scratch/Mono.exe" "$scratch/$name" "$name"
done

stored=(rsa-2048 rsa-pss-sha256 dsa-2048 ec-P-256 ec-P-384 ec-P-521 ed25519 ed448 x25519 x448 dh-ffdhe2048)
for name in "${stored[@]}"; do
  openssl pkey -in "../keys/$name.pem" -pubout -out "$scratch/$name.pub"
  openssl x509 -new -subj "/CN=$name" -days 36500 -key ../keys/ed25519.pem -force_pubkey "$scratch/$name.pub" -out "$scratch/$name.crt"
  openssl pkcs8 -topk8 -nocrypt -in "../keys/$name.pem" -outform DER -out "$scratch/$name.der"
done
java -Djdk.jceks.iterationCount=10000 "$writers/Stores.java" "$scratch" "${stored[@]}"
