#!/usr/bin/env bash
# Makes the test fixtures and sample keys with OpenSSL 3.0, ssh-keygen and keytool.
# Keys that exist are kept; delete one to renew it.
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

mkdir -p ../signed && cd ../signed
self_signed() { # KEY, SCHEME, then the arguments of req
  [ -f "$1.$2.crt" ] || openssl req -new -x509 -key "../keys/$1.pem" -subj "/CN=$1" -out "$1.$2.crt" "${@:3}"
  openssl x509 -in "$1.$2.crt" -text -noout | sed -n '/^    Signature Algorithm/,$p' >"$1.$2.txt"
}
pss=(-sigopt rsa_padding_mode:pss -sigopt)
for digest in md5 sha1 sha224 sha256 sha384 sha512 sha512-256 sha3-256; do self_signed rsa-2048 $digest -$digest; done
self_signed rsa-e3 sha256
self_signed rsa-2048 pss "${pss[@]}" rsa_pss_saltlen:32
self_signed rsa-2048 pss-sha1 -sha1 "${pss[@]}" rsa_pss_saltlen:20
self_signed rsa-2048 pss-no-salt "${pss[@]}" rsa_pss_saltlen:0
self_signed rsa-2048 pss-mixed -sha384 "${pss[@]}" rsa_mgf1_md:sha1
self_signed rsa-4096 pss-long-salt "${pss[@]}" rsa_pss_saltlen:max
self_signed rsa-pss-sha256 pss
for curve in P-192 P-224 P-256 secp256k1 brainpoolP256r1 brainpoolP384r1 brainpoolP512r1; do self_signed "ec-$curve" sha256; done
self_signed ec-P-256 sha1 -sha1
self_signed ec-P-256 sha3-512 -sha3-512
self_signed ec-P-384 sha384 -sha384
self_signed ec-P-521 sha512 -sha512
self_signed dsa-1024 sha1 -sha1
for digest in sha256 sha512; do self_signed dsa-2048 $digest -$digest; done
for name in ed25519 ed448; do self_signed $name pure; done

if [ ! -f ca.crt ]; then
  openssl req -new -x509 -key ../keys/ec-P-256.pem -subj '/CN=Test CA' -days 3650 -out ca.crt
  openssl req -new -utf8 -key ../keys/ed25519.pem -subj '/C=DE/O=Müller, Söhne \+ Co/CN=leaf.example' -out leaf.csr \
    -addext 'subjectAltName=DNS:leaf.example,IP:192.0.2.1,IP:2001:db8::1,email:a@example.com,URI:https://example.com/,RID:1.2.3.4'
  openssl x509 -req -in leaf.csr -copy_extensions copy -CA ca.crt -CAkey ../keys/ec-P-256.pem -set_serial 0x80f1 -out leaf.crt
  printf 'R\t491231000000Z\t260102030405Z\t80F1\tunknown\t/CN=leaf\n' >index
  openssl ca -gencrl -config <(printf '[ca]\ndefault_ca=own\n[own]\ndatabase=index\n') -md sha256 -crldays 30 \
    -cert ca.crt -keyfile ../keys/ec-P-256.pem -out ca.crl
  rm index
  openssl crl2pkcs7 -in ca.crl -certfile leaf.crt -certfile ca.crt -outform DER -out bundle.p7b
  openssl x509 -in ca.crt -addtrust serverAuth -out trusted.pem
fi

# Everything here holds keys/ec-P-256.pem, under the passphrase "sesame" unless its name says otherwise.
mkdir -p ../encrypted && cd ../encrypted
key=../keys/ec-P-256.pem
legacy=(-provider default -provider legacy)
lock() { # FILE, then the arguments of openssl
  [ -f "$1" ] || openssl "$2" "${legacy[@]}" -passout pass:sesame -out "$1" "${@:3}"
}
for cipher in aes-128-cbc aes-192-cbc aes-256-cbc des-ede3-cbc des-cbc rc2-cbc rc2-40-cbc rc2-64-cbc camellia-128-cbc; do
  lock "pbes2-$cipher.pem" pkcs8 -topk8 -in $key -v2 $cipher
  lock "dek-$cipher.pem" ec -in $key -$cipher
done
for prf in SHA1 SHA224 SHA384 SHA512 SHA512-256; do lock "pbes2-$prf.pem" pkcs8 -topk8 -in $key -v2 aes-256-cbc -v2prf "hmacWith$prf"; done
lock scrypt.pem pkcs8 -topk8 -in $key -scrypt -scrypt_N 1024
for scheme in MD5-DES MD5-RC2-64 SHA1-DES SHA1-RC2-64 SHA1-3DES SHA1-2DES SHA1-RC2-128 SHA1-RC2-40 SHA1-RC4-128 SHA1-RC4-40; do
  lock "pbe-$scheme.pem" pkcs8 -topk8 -in $key -v1 "PBE-$scheme"
done
bundle=(pkcs12 -export -inkey $key -in ../signed/ca.crt -certfile ../signed/leaf.crt -name 'my key')
lock aes.p12 "${bundle[@]}"
lock legacy.p12 "${bundle[@]}" -legacy
lock sha512-mac.p12 "${bundle[@]}" -macalg sha512 -keypbe NONE -certpbe NONE
lock no-mac.p12 "${bundle[@]}" -nomac -legacy
lock ../signed/open.p12 "${bundle[@]}" -nomac -keypbe NONE -certpbe NONE
lock empty.p12 "${bundle[@]}" -legacy -passout pass:
lock non-ascii.p12 "${bundle[@]}" -certpbe PBE-SHA1-3DES -passout 'pass:pässwörd🔑'
[ -f java.p12 ] || keytool -importkeystore -srckeystore aes.p12 -srcstorepass sesame -destkeystore java.p12 -deststorepass sesame

mkdir -p ../java && cd ../java
if [ ! -f with-secret.p12 ]; then
  cp ../encrypted/java.p12 with-secret.p12
  keytool -genseckey -keystore with-secret.p12 -storepass sesame -alias secret -keyalg AES -keysize 128
fi

mkdir -p ../ssh && cd ../ssh
for name in rsa-2048 ecdsa-256 ecdsa-384 ecdsa-521 ed25519-256; do
  [ -f $name ] || ssh-keygen -q -t "${name%-*}" -b "${name#*-}" -N '' -C "clé $name" -f $name
  chmod 600 $name
  ssh-keygen -l -f $name.pub | cut -d' ' -f2 >$name.fingerprint
done
for cipher in aes128-ctr aes256-ctr aes192-cbc aes256-gcm@openssh.com chacha20-poly1305@openssh.com; do
  [ -f "locked-${cipher%@*}" ] || { cp ed25519-256 "locked-${cipher%@*}" && ssh-keygen -q -p -a 2 -Z $cipher -N sesame -f "locked-${cipher%@*}"; }
done
ssh-keygen -e -f ecdsa-384.pub | sed 's/^Comment: .*/Comment: "two \\\nlines"/' >ecdsa-384.rfc4716
ssh-keygen -e -m PKCS8 -f rsa-2048.pub >rsa-2048.spki
[ -f ed25519-256-cert.pub ] || ssh-keygen -q -s rsa-2048 -I test ed25519-256.pub

cp ../keys/rsa-2048.pem ../../../examples/keys/rsa.pem
cd ../../../examples/keys
keys=../../test/fixtures/keys
openssl pkey -in $keys/ec-P-256.pem -traditional -out p256.pem
openssl pkey -in $keys/ed25519.pem -pubout -out ed25519.pub.pem
openssl pkey -in $keys/dsa-2048.pem -pubout -outform DER -out dsa.pub.der
openssl genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048 -out dhparams.pem
[ -f server.crt ] || openssl req -new -x509 -key p256.pem -subj /O=Example/CN=example.com -days 3650 -out server.crt \
  -addext subjectAltName=DNS:example.com,DNS:www.example.com -addext basicConstraints=CA:false
[ -f ../../bench/dh-2048.pem ] || openssl dhparam -out ../../bench/dh-2048.pem 2048
