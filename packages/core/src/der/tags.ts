/** The identifier octets that keys and certificates use (X.690 section 8.1.2). */
export const Tag = Object.freeze({
  boolean: 0x01,
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  null: 0x05,
  oid: 0x06,
  sequence: 0x30,
  set: 0x31,
  /** `[number]` around other elements. */
  explicit: (number: number): number => 0xa0 | number,
  /** `[number]` in place of a primitive element's own tag. */
  implicit: (number: number): number => 0x80 | number,
});

const NAMES: Readonly<Record<number, string>> = {
  [Tag.boolean]: 'a BOOLEAN',
  [Tag.integer]: 'an INTEGER',
  [Tag.bitString]: 'a BIT STRING',
  [Tag.octetString]: 'an OCTET STRING',
  [Tag.null]: 'a NULL',
  [Tag.oid]: 'an OBJECT IDENTIFIER',
  [Tag.sequence]: 'a SEQUENCE',
  [Tag.set]: 'a SET',
};

export function tagName(tag: number): string {
  return NAMES[tag] ?? `an element tagged 0x${tag.toString(16)}`;
}
