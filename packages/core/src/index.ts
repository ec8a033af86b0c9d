// For applications.
export { createKeyslot, type Keyslot, type KeyslotOptions, type OpenOptions } from './keyslot.js';
export { type ErrorCode, type ErrorDetails, KeyslotError, type RefusedKey } from './errors.js';
export type { Entry, EntryKind, Fact, Lock, Signed } from './formats/entry.js';
export type { ExportFormats, ExportOptions, ExportType } from './key/export-options.js';
export type { AuditOptions, Finding } from './key/audit.js';
export type { ExternalKeyOptions } from './key/external.js';
export type { OutputInfo } from './formats/outputs.js';
export type { GenerateOptions } from './key/generate.js';
export type { Jwk, JwkRequest } from './envelope/jwk.js';
export type { Key } from './key/key.js';
export type { Mark } from './key/mark.js';
export type { CryptoKeyOptions } from './key/native.js';
export type { RawKey } from './key/raw.js';
export type { ReadKeyOptions, ReadOptions } from './reading/select.js';
export type { Source } from './reading/source.js';
export type { Passphrase } from './reading/unlock.js';
export { signFile, verifyFile } from './signing/files.js';
export type { FileSigner, SignFileOptions, VerifiedFile, VerifyFileOptions } from './signing/types.js';
export type { Data } from './methods/signing.js';
export type { Limits } from './settings/limits.js';
export type { Policy } from './settings/policy.js';
export type { Input } from './text/input.js';
export type { Repair, Warning, WarningCode } from './warnings.js';

// For packs: methods, formats and services.
export { definePack, type Pack, PACK_API_VERSION, type PackEntry, type PackHost } from './pack.js';
export type { Controls, ControlTable, DefaultDigest } from './methods/controls.js';
export { MethodFlags } from './methods/identity.js';
export { KeyMethod, type KeyMethodOptions, type MethodInfo } from './methods/key-method.js';
export type { Variant } from './methods/declarations.js';
export type { AliasOptions, Engine, MethodLookup, Registry } from './methods/registry.js';
export type { OptionNames, OptionSpec } from './methods/option-names.js';
export {
  type CustomSlot,
  defineSlot,
  type EncodeOptions,
  type KeyDetails,
  type KeyType,
  type RawKeyOptions,
  type SharedFault,
  type Slot,
  type SlotName,
  Slots,
  type SlotTypes,
} from './methods/slots.js';
export type { EncodedKeyParts, FoundParts, KeyParts, MendedParts } from './envelope/parts.js';
export type {
  EncodeBody,
  ExternalPlan,
  GenerateSettings,
  ItemSignOutcome,
  ItemVerifyOutcome,
  SignatureAlgorithm,
  SignatureInfo,
  SignatureStrength,
  SignedParts,
  SignOptions,
  SignRequest,
  Stream,
  StreamRequest,
  VerifyRequest,
} from './methods/signing.js';
export type {
  Derivation,
  Hasher,
  Platform,
  PlatformAnswer,
  PlatformKey,
  PlatformKeySpec,
  PlatformScheme,
  WebCryptoAlgorithm,
  WebCryptoRequest,
} from './platform/platform.js';
export { assertMayFallBack } from './platform/refusal.js';
export { webCryptoPlatform } from './platform/web-crypto.js';
export type { Bundle, Claim, Format, Output, ReadContext, WriteContext } from './formats/format.js';
export type { FileSignRequest, FileVerifyRequest } from './signing/format.js';
export { type SignatureFormat, signatureFormatOf, signatureFormats } from './signing/formats.js';
export type { Store, StoreContext } from './reading/stores.js';
export type { ExternalSign, KeyAttributes } from './key/state.js';
export type { BinaryBlock, Block, JsonBlock, Shape, TextBlock } from './text/block.js';
export type { Digest, Digests } from './services/digests.js';
export { defineToken, type Token } from './services/injector.js';
export { type ServiceEntry, Services } from './services/services.js';

// For packs: the toolkit.
export * as bytes from './bytes/index.js';
export { snapshot } from './bytes/snapshot.js';
export { type AlgorithmIdentifier, DerReader, isAbsentOrNull } from './der/reader.js';
export { decodeBer, lengthOfFirst } from './der/ber.js';
export { Tag } from './der/tags.js';
export * as der from './der/index.js';
export { badSignature, ensureValid, quote, wrongPassphrase } from './errors.js';
export { enforceLimit } from './settings/limits.js';
export { checkChoice, checkOptions } from './settings/validate.js';
export { decodeText } from './text/encoding.js';
export { passphraseBytes } from './text/passphrase.js';
export { encodePem } from './text/pem.js';
export { arithmetic, dssSignature, generation, primeGroup, streams, wire } from './toolkit/index.js';
export { labelsIn, startOf, unarmour } from './signing/armour.js';
export { anyOf, share } from './signing/share.js';
export { printBytes, printNumber } from './toolkit/print.js';
export { signerAlgorithmFrom } from './toolkit/signer-algorithm.js';
export { certificateOf, chainsOf, leafOf, leavesOf } from './toolkit/chain-order.js';
export { exportCertificate, purposesMarked, trustMark } from './formats/trust.js';
export { principalEntries } from './reading/principal.js';
export { decryptDes, decryptRc2, encryptDes, type ForgeModules } from './toolkit/forge-ciphers.js';
export { rc4 } from './toolkit/rc4.js';
export { deferCheck } from './toolkit/slow-checks.js';
export * as tasks from './toolkit/tasks.js';
export { keyWithoutParameters, withoutOctetString } from './envelope/parts.js';
export { jwkBytes } from './toolkit/jwk-members.js';
export { CONTEXT_OPTION, contextOf, setPureItemSlots } from './toolkit/pure-signature.js';
export { chooseWebCrypto, type WebCryptoChoice } from './toolkit/web-crypto-choice.js';
export { enforceDigest, enforceHash } from './key/sign.js';
