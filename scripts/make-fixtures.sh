#!/usr/bin/env bash
# Makes the test fixtures and sample keys with OpenSSL 3.0. Keys that exist are kept; delete one to renew it.
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p test/fixtures/keys examples/keys
cd test/fixtures/keys

make() { # NAME, then the arguments of genpkey
  [ -f "$1.pem" ] || openssl genpkey -quiet -out "$1.pem" "${@:2}"
}
from_parameters() { # NAME, then the arguments of genpkey -genparam
  [ -f "$1.pem" ] || make "$1" -paramfile <(openssl genpkey -quiet -genparam "${@:2}")
}

for bits in 1024 2048 3072 4096; do make "rsa-$bits" -algorithm RSA -pkeyopt "rsa_keygen_bits:$bits"; done
make rsa-3-primes -algorithm RSA -pkeyopt rsa_keygen_primes:3
make rsa-e3 -algorithm RSA -pkeyopt rsa_keygen_pubexp:3
make rsa-pss -algorithm RSA-PSS
make rsa-pss-sha256 -algorithm RSA-PSS -pkeyopt rsa_pss_keygen_md:sha256 -pkeyopt rsa_pss_keygen_mgf1_md:sha256 -pkeyopt rsa_pss_keygen_saltlen:32
make rsa-pss-mixed -algorithm RSA-PSS -pkeyopt rsa_pss_keygen_md:sha512-256
for curve in P-192 P-224 P-256 P-384 P-521 secp256k1 brainpoolP256r1 brainpoolP384r1 brainpoolP512r1 SM2; do
  make "ec-$curve" -algorithm EC -pkeyopt "ec_paramgen_curve:$curve"
  make "ec-$curve-explicit" -algorithm EC -pkeyopt "ec_paramgen_curve:$curve" -pkeyopt ec_param_enc:explicit
done
for form in compressed hybrid; do
  openssl pkey -in ec-P-224.pem -ec_conv_form $form -out "ec-P-224-$form.pem"
done
for name in ed25519 ed448 x25519 x448; do make $name -algorithm $name; done
for group in ffdhe2048 modp_1536; do make "dh-$group" -algorithm DH -pkeyopt "group:$group"; done
make dh-length -algorithm DH -pkeyopt group:ffdhe2048 -pkeyopt priv_len:256
from_parameters dh-custom -algorithm DH -pkeyopt dh_paramgen_prime_len:1024
make dhx-2048-256 -algorithm DHX -pkeyopt group:dh_2048_256
from_parameters dhx-custom -algorithm DHX -pkeyopt pbits:1024 -pkeyopt qbits:160
from_parameters dsa-1024 -algorithm DSA -pkeyopt pbits:1024 -pkeyopt qbits:160
from_parameters dsa-2048 -algorithm DSA -pkeyopt pbits:2048 -pkeyopt qbits:256

# What OpenSSL writes and prints for each key.
node ../../../scripts/record-openssl.js

cp rsa-2048.pem ../../../examples/keys/rsa.pem
cd ../../../examples/keys
keys=../../test/fixtures/keys
openssl pkey -in $keys/ec-P-256.pem -traditional -out p256.pem
openssl pkey -in $keys/ed25519.pem -pubout -out ed25519.pub.pem
openssl pkey -in $keys/dsa-2048.pem -pubout -outform DER -out dsa.pub.der
openssl genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048 -out dhparams.pem
