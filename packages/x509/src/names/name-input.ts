import { bytes, checkChoice, DerReader, quote } from '@keyslot/core';
import { IA5String, PrintableString, Utf8String } from 'asn1js';
import { encode, invalid, type Node, oid, raw, sequence, set } from '../encoding/asn1.js';
import { type AttributeType, TYPE_NAMES, typeByName } from './attribute-types.js';

/**
 * A distinguished name: RFC 4514 text (`CN=a,O=b`), OpenSSL's form (`/O=b/CN=a`),
 * or an object in RFC 4514's order (`{ CN: 'a', O: 'b' }`), whose values need no escaping.
 */
export type NameInput = string | Readonly<Record<string, string | readonly string[]>>;

// RFC 5280 appendix A.1.
const LONGEST_COMMON_NAME = 64;

const STRING_RULES = {
  printable: {
    pattern: /^[A-Za-z\d '()+,./:=?-]*$/,
    allowed: 'plain letters, digits and punctuation',
    make: (value: string) => new PrintableString({ value }),
  },
  ia5: { pattern: /^\p{ASCII}*$/u, allowed: 'ASCII', make: (value: string) => new IA5String({ value }) },
  utf8: {
    pattern: /^\P{Cs}*$/u,
    allowed: 'well-formed Unicode',
    make: (value: string) => new Utf8String({ value }),
  },
};

function attributeType(name: string): AttributeType {
  const type = typeByName(name);
  if (type) return type;
  checkChoice(name, TYPE_NAMES, 'part of a name');
  throw invalid(`Unknown part of a name ${quote(name)}.`);
}

function textAttribute(name: string, value: string): Node {
  const type = attributeType(name);
  const { pattern, allowed, make } = STRING_RULES[type.string ?? 'utf8'];
  if (typeof value !== 'string' || value === '')
    throw invalid(`The name's ${type.name} is empty. Give it a value, or leave it out.`);
  if (!pattern.test(value)) throw invalid(`The name's ${type.name} may hold only ${allowed}.`);
  if (value.includes('\0')) throw invalid(`The name's ${type.name} holds a NUL.`);
  if (type.name === 'CN' && Array.from(value).length > LONGEST_COMMON_NAME)
    throw invalid(
      `A CN has at most ${LONGEST_COMMON_NAME} characters. Give a longer host name as an alternative name.`,
    );
  if (type.name === 'C' && !/^[A-Za-z]{2}$/.test(value))
    throw invalid(`The name's C must be a two-letter country code, not ${quote(value)}.`);
  return sequence([oid(type.oid), make(value)]);
}

function unescape(value: string): string {
  return value.replace(
    /((?:\\[\da-f]{2})+)|\\([^])/gi,
    (_match, pairs: string | undefined, character: string) => {
      if (pairs === undefined) return character;
      try {
        return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(
          bytes.fromHex(pairs.replaceAll('\\', '')),
        );
      } catch {
        throw invalid(`The escapes ${quote(pairs)} in the name are not UTF-8.`);
      }
    },
  );
}

function parsedAttribute(name: string, quoted: string | undefined, plain: string): Node {
  // Trailing spaces are dropped, unless one is escaped.
  const value = plain.slice(0, plain.replace(/\\[^]/g, '__').trimEnd().length);
  if (quoted !== undefined || !/^#([\da-f]{2})+$/i.test(value))
    return textAttribute(name, unescape(quoted ?? value));
  const reader = new DerReader(bytes.fromHex(value.slice(1)), `value of ${name}`);
  const element = reader.element();
  reader.end();
  return sequence([oid(attributeType(name).oid), raw(element)]);
}

/** The parts in the order written. RFC 4514 section 3, with RFC 1779's quotes and spaces. */
function parse(text: string, separator: ',' | '/'): Node[][] {
  const attribute = new RegExp(
    String.raw`\s*([\w.-]+)\s*=\s*(?:"((?:[^"\\]|\\[^])*)"\s*|((?:[^+\\${separator}]|\\[^])*))([+${separator}]|$)`,
    'y',
  );
  const parts: Node[][] = [[]];
  for (let ending = 'start'; ending !== '';) {
    const at = attribute.lastIndex;
    const match = attribute.exec(text);
    if (!match) {
      throw invalid(
        `The name cannot be read from ${quote(text.slice(at))}. Write it as "CN=example.com,O=Example", with a backslash before any "${separator}" or "+" inside a value.`,
      );
    }
    parts.at(-1)?.push(parsedAttribute(match[1] ?? '', match[2], match[3] ?? ''));
    ending = match[4] ?? '';
    if (ending === separator) parts.push([]);
  }
  return parts;
}

/** X.690 section 11.6: the members of a SET OF go in the order of their encodings. */
function sortedSet(members: readonly Node[]): Node {
  const keyed = members.map((node) => ({ node, order: bytes.toHex(encode(node)) }));
  return set(keyed.sort((a, b) => (a.order < b.order ? -1 : 1)).map(({ node }) => node));
}

export function encodeName(name: NameInput): Node {
  if (typeof name !== 'string') {
    if (typeof name !== 'object' || (name as unknown) === null || Array.isArray(name))
      throw invalid('A name must be text, such as "CN=example.com", or an object.');
    const parts = Object.entries(name).flatMap(([type, values]) =>
      [values].flat().map((value) => set([textAttribute(type, value)])),
    );
    return sequence(parts.reverse());
  }
  if (name.trim() === '') return sequence([]);
  return sequence(
    (name.startsWith('/') ? parse(name.slice(1), '/') : parse(name, ',').reverse()).map(sortedSet),
  );
}
