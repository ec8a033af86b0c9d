/** Objects of another realm, such as a test sandbox, fail `instanceof`. */
export function classOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

export function isGenerator(value: unknown): value is Generator<never, unknown, unknown> {
  return classOf(value) === 'Generator';
}

/** A view of any kind of bytes. */
export function asBytes(input: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  return classOf(input) === 'ArrayBuffer' ? new Uint8Array(input as ArrayBuffer) : undefined;
}

export function copyOfBytes(input: unknown): Uint8Array | undefined {
  return input instanceof Uint8Array ? new Uint8Array(input) : asBytes(input)?.slice();
}

/** The same bytes in memory of their own, so that their `buffer` shows nothing else. */
export function unshared(bytes: Uint8Array): Uint8Array {
  return bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A copy that later changes to `value` cannot reach. Keys and other instances of classes are kept as they are. */
export function snapshot<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(snapshot) as T;
  if (classOf(value) === 'Date') return new Date(Number(value)) as T;
  if (!isPlain(value)) return (copyOfBytes(value) ?? value) as T;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, snapshot(member)])) as T;
}

/** Options with what they inherit, which a spread would drop: defaults behind `Object.create`, and a class's getters. */
export function flattened<T extends object>(options: T | undefined): T {
  // Whatever is no object is left for the checks to refuse.
  if (options !== undefined && (Object(options) !== options || Array.isArray(options))) return options;
  const all: Record<string, unknown> = {};
  for (
    let level: unknown = options;
    level && level !== Object.prototype;
    level = Object.getPrototypeOf(level)
  )
    for (const [name, about] of Object.entries(Object.getOwnPropertyDescriptors(level)))
      if (name !== '__proto__' && (level === options || about.enumerable === true || 'get' in about))
        all[name] = (options as typeof all)[name];
  return all as T;
}
