import { generalNameText } from '../names/general-name.js';
import { mailboxOf, matchesHost, sameMailbox } from '../names/matching.js';
import type { Candidate } from './candidate.js';
import type { Demands } from './options.js';
import { listText, untrusted } from './untrusted.js';

// Whether the leaf is for whom the caller means. Only alternative names count (RFC 9525 section 2).

function namesHeld({ fields, limits }: Candidate, forms: readonly string[]): string {
  const names = fields.altNames.filter(({ form }) => forms.includes(form));
  return names.length > 0
    ? `It is for ${listText(names.map((name) => generalNameText(name, limits)))}.`
    : 'It has no alternative name of that kind, and its subject does not count. Have it issued again with one.';
}

export function checkIdentity(leaf: Candidate, { host, email }: Demands): void {
  const valuesOf = (wanted: string) =>
    leaf.fields.altNames.flatMap(({ form, value }) => (form === wanted ? value : []));
  if (
    host &&
    !valuesOf(host.form).some((name) =>
      host.form === 'ip' ? name === host.value : matchesHost(name, host.value),
    )
  )
    throw untrusted(
      'host-mismatch',
      leaf.certificate,
      `is not for ${host.text}. ${namesHeld(leaf, ['dns', 'ip'])}`,
    );
  if (email && !valuesOf('email').some((name) => sameMailbox(mailboxOf(name), email)))
    throw untrusted(
      'email-mismatch',
      leaf.certificate,
      `is not for ${email.local}@${email.domain}. ${namesHeld(leaf, ['email'])}`,
    );
}
