import { hostOfUri, isHost } from './alt-name-input.js';
import { hasUnreadableValue } from './comparison.js';
import type { GeneralName } from './general-name.js';

// Whether a name is the one that was asked for, or lies in a subtree.

export interface Mailbox {
  readonly local: string;
  readonly domain: string;
}

// RFC 5321 section 4.1.2, and what RFC 6531 section 3.3 adds to it.
const ATOMS = /^[\w!#$%&'*+/=?^`{|}~.\u{a0}-\u{fffc}\u{10000}-\u{10ffff}-]+$/u;
const QUOTED = /^"((?:[ !#-[\]-~]|\\[ -~])*)"$/;
const IPV4_IN_IPV6 = '00000000000000000000ffff';

/** In lower case, if it is a host name. */
function hostName(text: string | undefined): string | undefined {
  return text !== undefined && isHost(text) ? text.toLowerCase() : undefined;
}

/** Quotes around the local part mean nothing (RFC 5322 section 3.2.4). */
export function mailboxOf(text: string): Mailbox | undefined {
  const at = text.lastIndexOf('@');
  const written = text.slice(0, Math.max(at, 0));
  const local = ATOMS.test(written) ? written : QUOTED.exec(written)?.[1]?.replace(/\\(.)/g, '$1');
  const domain = hostName(text.slice(at + 1));
  return local === undefined || domain === undefined ? undefined : { local, domain };
}

/** RFC 5280 section 7.5. */
export function sameMailbox(a: Mailbox | undefined, b: Mailbox): boolean {
  return a?.local === b.local && a.domain === b.domain;
}

const parentOf = (host: string) => /\.(.*)/.exec(host)?.[1];
const wildcardDomain = (name: string) => (name.startsWith('*.') ? hostName(name.slice(2)) : undefined);

/** RFC 9525 section 6.3. Like browsers and OpenSSL, we take no wildcard for a whole top-level domain. */
export function matchesHost(presented: string, host: string): boolean {
  const domain = wildcardDomain(presented);
  if (domain === undefined) return hostName(presented) === host;
  return domain.includes('.') && domain === parentOf(host);
}

/** A base that starts with a dot stands for the hosts below it, and an empty one for all. */
function isInDomain(host: string | undefined, base: string, takesSubdomains: boolean): boolean | undefined {
  if (host === undefined) return undefined;
  if (base === '') return true;
  const isBelowOnly = base.startsWith('.');
  const domain = hostName(isBelowOnly ? base.slice(1) : base);
  if (domain === undefined) return undefined;
  return host === domain ? !isBelowOnly : (isBelowOnly || takesSubdomains) && host.endsWith(`.${domain}`);
}

function isHostWithin(name: string, base: string, isExclusion: boolean): boolean | undefined {
  const domain = wildcardDomain(name);
  if (domain === undefined) return isInDomain(hostName(name), base, true);
  const couldReach = isExclusion && !base.startsWith('.') && parentOf(base.toLowerCase()) === domain;
  return couldReach || isInDomain(`*.${domain}`, base, true);
}

function isMailboxWithin(name: string, base: string): boolean | undefined {
  const mailbox = mailboxOf(name);
  if (!base.includes('@')) return isInDomain(mailbox?.domain, base, false);
  const only = mailboxOf(base);
  return mailbox && only && sameMailbox(mailbox, only);
}

function isAddressWithin(name: GeneralName, range: Uint8Array, isExclusion: boolean): boolean | undefined {
  if (name.content.length !== 4 && name.content.length !== 16) return undefined;
  // Such an address reaches the IPv4 host (RFC 4291 section 2.5.5.2).
  const isMapped = isExclusion && range.length === 8 && name.value.startsWith(IPV4_IN_IPV6);
  const address = isMapped ? name.content.subarray(-4) : name.content;
  return (
    range.length === address.length * 2 &&
    address.every((byte, i) => ((byte ^ (range[i] ?? 0)) & (range[address.length + i] ?? 0)) === 0)
  );
}

/** RFC 5280 section 4.2.1.10, for a name and a base of one form. It gives `undefined` if it cannot tell. */
export function isWithin(name: GeneralName, base: GeneralName, isExclusion: boolean): boolean | undefined {
  switch (name.form) {
    case 'directory':
      if (name.value.startsWith(base.value)) return true;
      return isExclusion && hasUnreadableValue(name.value + base.value) ? undefined : false;
    case 'dns':
      return isHostWithin(name.value, base.value, isExclusion);
    case 'email':
      return isMailboxWithin(name.value, base.value);
    case 'uri':
      return isInDomain(hostName(hostOfUri(name.value)), base.value, false);
    case 'ip':
      return isAddressWithin(name, base.content, isExclusion);
    default:
      return undefined;
  }
}
