#!/usr/bin/env bash
# Makes the fixtures of other tools' formats, with ssh-keygen, puttygen, keytool and OpenSSL 3.0. Run make-fixtures.sh first.
# Files that exist are kept; delete one to renew it. The passphrase is "sesame", and a key's own is "second".
set -euo pipefail
cd "$(dirname "$0")/../test/fixtures"
mkdir -p ssh-more putty microsoft refused
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
echo sesame >"$scratch/sesame"

cd ssh-more
[ -f dsa ] || ssh-keygen -q -t dsa -N '' -C dsa -f dsa
chmod 600 dsa ../ssh/*-[0-9]*[0-9]
ssh-keygen -e -m PKCS8 -f dsa.pub >dsa.spki
[ -f locked-3des ] || { cp ../ssh/ed25519-256 locked-3des && ssh-keygen -q -p -a 2 -Z 3des-cbc -N sesame -f locked-3des; }
certify() { # NAME, the subject, the CA, then the arguments of ssh-keygen
  [ ! -f "$1-cert.pub" ] || return 0
  cp "$2.pub" "$scratch/$1.pub"
  ssh-keygen -q -s "$3" -I "$1" "${@:4}" "$scratch/$1.pub"
  cp "$scratch/$1-cert.pub" .
}
certify user ../ssh/ecdsa-256 ../ssh/ed25519-256 -n alice,bob -z 7 -V 20260101Z:20270101Z -O force-command=/bin/true -O clear -O permit-pty
certify host ../ssh/rsa-2048 ../ssh/ecdsa-521 -h -n example.com
certify rsa-sha256 dsa ../ssh/rsa-2048 -t rsa-sha2-256
certify by-dsa ../ssh/ed25519-256 dsa

cd ../putty
putty() { # NAME, the key, then the arguments of puttygen
  [ -f "$1.ppk" ] || puttygen "$2" -o "$1.ppk" "${@:3}"
}
for name in rsa-2048 ecdsa-256 ecdsa-521 ed25519-256; do putty $name ../ssh/$name; done
putty dsa ../ssh-more/dsa
[ -f ed448.ppk ] || puttygen -q -t ed448 --new-passphrase /dev/null -C ed448 -o ed448.ppk
puttygen ed448.ppk -L >ed448.pub
locked=(../ssh/ed25519-256 -P --new-passphrase "$scratch/sesame" --ppk-param)
putty version-2 ../ssh/ed25519-256 --ppk-param version=2
putty locked-version-2 "${locked[@]}" version=2
for kdf in argon2id argon2i argon2d; do putty locked-$kdf "${locked[@]}" kdf=$kdf,memory=64,passes=2,parallelism=2; done
[ -f ../refused/ssh.com ] || puttygen ../ssh/rsa-2048 -O private-sshcom -o ../refused/ssh.com

cd ../java
for type in jks jceks; do
  [ ! -f store.$type ] || continue
  store=(-keystore store.$type -storetype $type -storepass sesame)
  keytool -J-Djdk.jceks.iterationCount=10000 -importkeystore -srckeystore ../encrypted/aes.p12 -srcstorepass sesame -srcalias 'my key' \
    -destkeystore store.$type -deststoretype $type -deststorepass sesame -destkeypass second
  keytool -importcert -noprompt "${store[@]}" -alias 'trusted é' -file ../signed/leaf.crt
  [ $type = jks ] || for alias in a z; do keytool -genseckey "${store[@]}" -keypass sesame -alias $alias -keyalg AES -keysize 128; done
done
[ -f trust.jks ] || keytool -importcert -noprompt -keystore trust.jks -storetype jks -storepass sesame -alias root -file ../signed/ca.crt
# The MAC has one password, and the contents another.
[ -f two-passwords.p12 ] || printf 'sesame\nsesame\nsecond\nsecond\n' |
  setsid openssl pkcs12 -export -twopass -inkey ../keys/ec-P-256.pem -in ../signed/ca.crt -out two-passwords.p12

cd ../microsoft
for name in rsa-2048 dsa-1024; do
  write=(openssl "${name%-*}" -provider default -provider legacy -in ../keys/$name.pem -passout pass:sesame)
  "${write[@]}" -outform MSBLOB -out $name.blob
  "${write[@]}" -outform MSBLOB -pubout -out $name.public.blob
  "${write[@]}" -outform PVK -pvk-none -out $name.pvk
  for strength in strong weak; do [ -f $name.$strength.pvk ] || "${write[@]}" -outform PVK -pvk-$strength -out $name.$strength.pvk; done
done

cd ../refused
[ -f sect163k1.pem ] || openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:sect163k1 -out sect163k1.pem
openssl pkey -in sect163k1.pem -ec_param_enc explicit -out sect163k1-explicit.pem
openssl spkac -key ../keys/rsa-2048.pem -challenge x -out request.spkac
