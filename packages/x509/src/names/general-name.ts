import { bytes, DerReader, enforceLimit, type Limits, quote, Tag } from '@keyslot/core';
import { ipText } from './address.js';
import { TAG_NUMBERS } from './alt-names.js';
import { comparable } from './comparison.js';
import { nameText } from './name.js';

/** A GeneralName, for comparing. An `AltName` is for showing, and has lost what a comparison needs. */
export interface GeneralName {
  /** `dns`, `email`, `uri`, `ip` or `directory`. Any other is the OID of an otherName's type, or a tag such as `[8]`. */
  readonly form: string;
  /** The text; of a directory name, its comparable form; of any other, the content in hexadecimal. */
  readonly value: string;
  readonly content: Uint8Array;
}

const TEXT_FORMS = ['email', 'dns', 'uri'] as const;
const OTHER_FORMS = [Tag.explicit(3), Tag.explicit(5), Tag.implicit(TAG_NUMBERS.oid)];
// RFC 9598 section 3.
const SMTP_UTF8_MAILBOX = '1.3.6.1.5.5.7.8.9';

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

export function directoryName(content: Uint8Array, limits: Limits): GeneralName {
  return { form: 'directory', value: comparable(content, limits), content };
}

export function readGeneralName(list: DerReader, limits: Limits): GeneralName {
  const tag = list.peek() ?? 0;
  const content = list.content();
  enforceLimit(limits, 'maxNameBytes', content.length, 'The length of an alternative name');
  const form = TEXT_FORMS.find((each) => tag === Tag.implicit(TAG_NUMBERS[each]));
  if (form) return { form, value: utf8.decode(content), content };
  if (tag === Tag.explicit(TAG_NUMBERS.directory)) return directoryName(content, limits);
  const value = bytes.toHex(content);
  if (tag === Tag.implicit(TAG_NUMBERS.ip)) return { form: 'ip', value, content };
  if (tag === Tag.explicit(0))
    return { form: new DerReader(content, 'other name', limits).oid(), value, content };
  // Another decoder may take it for a name that no constraint has seen.
  if (!OTHER_FORMS.includes(tag)) list.fail('a name has a tag that no kind of name has');
  return { form: `[${tag & 0x1f}]`, value, content };
}

export function readGeneralNames(list: DerReader, limits: Limits): GeneralName[] {
  if (list.peek() === undefined) list.fail('a list of names is empty');
  return list.list((each) => readGeneralName(each, limits));
}

/** An internationalized e-mail address is an otherName, and counts as an address too. */
export function withMailbox(name: GeneralName): GeneralName[] {
  if (name.form !== SMTP_UTF8_MAILBOX) return [name];
  const fields = new DerReader(name.content, 'e-mail address');
  fields.skip();
  const content = fields.enter(Tag.explicit(0)).content();
  return [name, { form: 'email', value: utf8.decode(content), content }];
}

export function generalNameText({ form, value, content }: GeneralName, limits: Limits): string {
  if (form === 'directory') return nameText(content, limits);
  if (form === 'ip') return ipText(content);
  return TEXT_FORMS.some((each) => each === form) ? quote(value) : `a name of type ${form}`;
}
