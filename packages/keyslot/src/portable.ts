// The toolkit for pack authors stays in @keyslot/core.
export {
  createKeyslot,
  definePack,
  defineSlot,
  defineToken,
  KeyMethod,
  KeyslotError,
  MethodFlags,
  Services,
  signFile,
  Slots,
  verifyFile,
  webCryptoPlatform,
} from '@keyslot/core';
export type {
  CryptoKeyOptions,
  Data,
  Engine,
  Entry,
  EntryKind,
  ErrorCode,
  ExportFormats,
  ExportOptions,
  ExternalSign,
  FileSigner,
  Finding,
  GenerateOptions,
  Input,
  Jwk,
  Key,
  Keyslot,
  KeyslotOptions,
  KeyType,
  Limits,
  OutputInfo,
  Pack,
  Passphrase,
  Policy,
  ReadKeyOptions,
  ReadOptions,
  Registry,
  SignatureInfo,
  SignFileOptions,
  SignOptions,
  Source,
  VerifiedFile,
  VerifyFileOptions,
  Warning,
} from '@keyslot/core';
// These also bring in the options that each pack adds to core's types.
export type * from '@keyslot/algo-ec';
export type * from '@keyslot/algo-pq';
export type * from '@keyslot/algo-rsa';
export type * from '@keyslot/algo-sm2';
export type * from '@keyslot/cms';
export type * from '@keyslot/format-cose';
export type * from '@keyslot/format-encrypted';
export type * from '@keyslot/format-putty';
export { sshFingerprint } from '@keyslot/format-openssh';
export { allPacks } from './all-packs.js';
export { type Summary, summarize } from './summary/summary.js';
export { summaryRows } from './summary/rows.js';
