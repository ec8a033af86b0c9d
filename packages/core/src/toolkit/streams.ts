import type { SignRequest, Stream, StreamRequest } from '../methods/signing.js';
import type { PlatformAnswer, PlatformScheme } from '../platform/platform.js';
import { assertMayFallBack } from '../platform/refusal.js';
import type { Digest } from '../services/digests.js';
import type { Services } from '../services/services.js';

// For a scheme that signs a digest. With these, one function can fill both the slot for bytes and that for streams.

type Request = SignRequest | StreamRequest;

/** Whether a request's data is a stream. */
export function isStream(data: Uint8Array | Stream): data is Stream {
  return !ArrayBuffer.isView(data);
}

/** The digest of a request's data, for work that the platform has declined. */
export function hashOf(
  { data }: Request,
  digest: Digest,
  services: Services,
): Uint8Array | Promise<Uint8Array> {
  if (!isStream(data)) return digest.hash(data);
  assertMayFallBack(services);
  return data.hash(digest);
}

/** `platform.sign`. If the platform has no streams, a pack that cannot do without it sets `mustGather`. */
export function sign(
  scheme: PlatformScheme,
  { data, platformKey }: Request,
  { platform }: Pick<Services, 'platform'>,
  mustGather = false,
): PlatformAnswer<Uint8Array> {
  if (!isStream(data)) return platform.sign?.(scheme, platformKey, data);
  if (platform.signStream) return platform.signStream(scheme, platformKey, data);
  if (!data.bytes && !mustGather) return undefined;
  return data.whole().then((bytes) => platform.sign?.(scheme, platformKey, bytes));
}

/** `platform.verify`. It declines a stream that is spent, of which only the digest is left. */
export function verify(
  scheme: PlatformScheme,
  { data, platformKey }: Request,
  { platform }: Pick<Services, 'platform'>,
  signature: Uint8Array,
  asDer?: Uint8Array,
): PlatformAnswer<boolean> {
  if (!isStream(data)) return platform.verify?.(scheme, platformKey, data, signature, asDer);
  if (platform.verifyStream && !data.isSpent)
    return platform.verifyStream(scheme, platformKey, data, signature);
  return data.bytes && platform.verify?.(scheme, platformKey, data.bytes, signature, asDer);
}
