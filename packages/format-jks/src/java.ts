import type { wire } from '@keyslot/core';

// What Java's DataOutput and ObjectOutput write (the Java Object Serialization Specification, chapter 6).

const [NULL, REFERENCE, CLASS, OBJECT, STRING, ARRAY, BLOCK, END] = [
  0x70, 0x71, 0x72, 0x73, 0x74, 0x75, 0x77, 0x78,
];
const STREAM_HEADER = 0xaced0005;
const FIRST_HANDLE = 0x7e0000;
const HAS_WRITE_METHOD = 1;
const SIZES: Readonly<Record<string, number>> = { B: 1, Z: 1, C: 2, S: 2, I: 4, F: 4, J: 8, D: 8 };
const MOST_DEPTH = 8;

interface JavaClass {
  readonly name: string;
  readonly flags: number;
  readonly fieldTypes: readonly string[];
  readonly parent: JavaClass | undefined;
}

/** Java's modified UTF-8, which writes each half of a surrogate pair alone. */
export function readText(fields: wire.Reader): string {
  const content = fields.take(fields.uint(2));
  let text = '';
  for (let at = 0; at < content.length;) {
    const first = content[at++] ?? 0;
    const more = first < 0x80 ? 0 : first < 0xe0 ? 1 : 2;
    const rest = content.subarray(at, (at += more));
    text += String.fromCharCode(
      rest.reduce((unit, byte) => (unit << 6) | (byte & 0x3f), more ? first & (0x3f >> more) : first),
    );
  }
  return text;
}

/** Passes over one serialised object, which has no length. Nothing of it is run or kept. */
export function skipObject(fields: wire.Reader): void {
  const handles: (JavaClass | undefined)[] = [];
  const unreadable = () => fields.fail('a secret key in it is in an unknown form');

  function readClass(depth: number): JavaClass {
    const handle = handles.push(undefined) - 1;
    const name = readText(fields);
    fields.take(8);
    const flags = fields.uint(1);
    const fieldTypes = Array.from({ length: fields.uint(2) }, () => {
      const type = String.fromCharCode(fields.uint(1));
      readText(fields);
      if (!SIZES[type]) next(depth);
      return type;
    });
    if (fields.uint(1) !== END) unreadable();
    return (handles[handle] = { name, flags, fieldTypes, parent: next(depth) });
  }

  function skipValues({ flags, fieldTypes, parent }: JavaClass, depth: number): void {
    if (depth > MOST_DEPTH) unreadable();
    if (parent) skipValues(parent, depth + 1);
    for (const type of fieldTypes)
      if (SIZES[type]) fields.take(SIZES[type]);
      else next(depth);
    if (flags & HAS_WRITE_METHOD)
      for (let tag = fields.uint(1); tag !== END; tag = fields.uint(1))
        fields.take(tag === BLOCK ? fields.uint(1) : unreadable());
  }

  /** Gives the item if it is a class. */
  function next(depth: number): JavaClass | undefined {
    const tag = depth > MOST_DEPTH ? unreadable() : fields.uint(1);
    if (tag === NULL) return undefined;
    if (tag === REFERENCE) return handles[fields.uint() - FIRST_HANDLE];
    if (tag === CLASS) return readClass(depth + 1);
    const type = tag === OBJECT || tag === ARRAY ? (next(depth + 1) ?? unreadable()) : undefined;
    handles.push(undefined);
    if (!type) fields.take(tag === STRING ? fields.uint(2) : unreadable());
    else if (tag === OBJECT) skipValues(type, depth + 1);
    else fields.take(fields.uint() * (SIZES[type.name.slice(1)] ?? unreadable()));
    return undefined;
  }

  if (fields.uint() !== STREAM_HEADER) unreadable();
  next(0);
}
