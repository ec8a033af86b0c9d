import dh from '@keyslot/algo-dh';
import dsa from '@keyslot/algo-dsa';
import ec from '@keyslot/algo-ec';
import edwards from '@keyslot/algo-edwards';
import pq from '@keyslot/algo-pq';
import rsa from '@keyslot/algo-rsa';
import sm2 from '@keyslot/algo-sm2';
import cms from '@keyslot/cms';
import type { Pack } from '@keyslot/core';
import cose from '@keyslot/format-cose';
import encrypted from '@keyslot/format-encrypted';
import jks from '@keyslot/format-jks';
import microsoft from '@keyslot/format-microsoft';
import openssh from '@keyslot/format-openssh';
import putty from '@keyslot/format-putty';
import x509 from '@keyslot/x509';

/** Every pack that ships with Keyslot. */
export const allPacks: readonly Pack[] = Object.freeze([
  rsa,
  ec,
  edwards,
  dh,
  dsa,
  pq,
  x509,
  encrypted,
  openssh,
  sm2,
  putty,
  jks,
  microsoft,
  cose,
  cms,
]);

export const SHIPPED_PACKS = Object.fromEntries(
  allPacks.map((pack) => [pack.name, () => Promise.resolve({ default: pack })]),
);
