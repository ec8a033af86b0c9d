import { bytes } from '@keyslot/core';

const IPV4 = /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/;

/** The URL parser validates and shortens IPv6 addresses, and turns Unicode host names into punycode. */
export function hostOf(host: string): string | undefined {
  try {
    const url = new URL(`http://${host}`);
    return /^\[[\da-f:.]+\]$|^[^\s/\\:@?#%]+$/i.test(host) ? url.hostname : undefined;
  } catch {
    return undefined;
  }
}

export function ipText(address: Uint8Array): string {
  if (address.length === 4) return address.join('.');
  const hex = bytes.toHex(address);
  return hostOf(`[${hex.replace(/.{4}(?!$)/g, '$&:')}]`)?.slice(1, -1) ?? hex;
}

export function ipBytes(text: string): Uint8Array | undefined {
  if (IPV4.test(text)) return Uint8Array.from(text.split('.'), Number);
  const halves = hostOf(`[${text}]`)?.slice(1, -1).split('::');
  const [head, tail = ''] =
    halves?.map((half) =>
      half
        .split(':')
        .map((group) => group.padStart(4, '0'))
        .join(''),
    ) ?? [];
  return head === undefined ? undefined : bytes.fromHex(head + tail.padStart(32 - head.length, '0'));
}
