import { decodeBase64Url } from '../bytes/base64.js';
import { toHex } from '../bytes/bytes.js';
import { asBytes } from '../bytes/snapshot.js';
import type { ExportOptions } from '../key/export-options.js';
import type { Key } from '../key/key.js';
import {
  demand,
  type Expectation,
  hasPublic,
  isPrivate,
  isSame,
  ofEachKey,
  secretWindows,
  type Subject,
  unlessUnsupported,
} from './subject.js';

const PASSPHRASE = 'conformance';

function outputsOf({ keys }: Subject) {
  return keys.outputs().filter(({ pack }) => pack === keys.packs.at(-1));
}

/** A format that holds certificates gets the key's own from among the samples. */
function exported(key: Key, write: ExportOptions, subject: Subject): object | string {
  const holdsCertificates = outputsOf(subject).some(
    ({ format, holds }) => format === write.format && holds.includes('certificate'),
  );
  const own = subject.entries.filter(
    (entry) => holdsCertificates && entry.kind === 'certificate' && entry.key?.equals(key),
  );
  return own.length > 0 && isPrivate(key) ? subject.keys.exportAll([key, ...own], write) : key.export(write);
}

/** The options that the author gave, and the plain ones for each declared output that they leave out. */
function writesOf(subject: Subject): ExportOptions[] {
  const { writes = [] } = subject.options;
  const others = outputsOf(subject).filter(({ format }) => !writes.some((write) => write.format === format));
  return [
    ...writes,
    ...others.map(({ format, needsPassphrase }) => ({
      format,
      passphrase: needsPassphrase ? PASSPHRASE : undefined,
    })),
  ];
}

/** Everything that the output could spell, in hexadecimal: itself, its base64 from any start, and each of those backwards. */
function spellings(written: unknown): string[] {
  const binary = asBytes(written);
  const text = binary
    ? String.fromCharCode(...binary)
    : typeof written === 'string'
      ? written
      : JSON.stringify(written);
  const runs = text.replace(/\s|\\n/g, '').match(/[\w+/-]{16,}/g) ?? [];
  const decoded = runs.flatMap((run) =>
    [0, 1, 2, 3].flatMap(
      (start) => decodeBase64Url(run.slice(start, start + ((run.length - start) & ~3))) ?? [],
    ),
  );
  const all = [...(binary ? [binary] : []), ...decoded];
  return [
    text.toLowerCase().replace(/[\s:]/g, ''),
    ...all.flatMap((each) => [toHex(each), toHex(Uint8Array.from(each).reverse())]),
  ];
}

function demandNoSecret(written: unknown, key: Key, { keys }: Subject, what: string): void {
  if (written === undefined) return;
  const secrets = secretWindows(key);
  const isInside = spellings(written).some((text) => secrets.some((secret) => text.includes(secret)));
  const isReadable = keys
    .read(asBytes(written) ?? (typeof written === 'string' ? written : JSON.stringify(written)))
    .some((entry) => entry.key?.type === 'private');
  demand(!isInside && !isReadable, `${what} holds the private key.`);
}

export const WRITER_PROMISES: readonly Expectation[] = [
  {
    promise: 'writes some sample in each format that it declares',
    test(subject) {
      for (const write of writesOf(subject)) {
        const isWritten = subject.samples.some(
          (key) => unlessUnsupported(() => exported(key, write, subject)) !== undefined,
        );
        demand(isWritten, `No sample can be written as ${write.format ?? 'pem'}.`);
      }
    },
  },
  ofEachKey('writes its own formats so that they read back', hasPublic, async (key, subject) => {
    const { keys, options } = subject;
    for (const write of writesOf(subject)) {
      const isGiven = options.writes?.includes(write) ?? false;
      if (isGiven && !isPrivate(key)) continue;
      const written = isGiven
        ? exported(key, write, subject)
        : unlessUnsupported(() => exported(key, write, subject));
      const entries = written === undefined ? [] : await keys.unlock(written, write.passphrase);
      // A pack need not read what it declares.
      if (!isGiven && entries.every(({ unrecognized }) => unrecognized)) continue;
      const holdsSecret =
        write.type !== 'spki' &&
        outputsOf(subject)
          .find(({ format }) => format === write.format)
          ?.holds.includes('private') !== false;
      demand(
        isSame(keys.readKey(entries), holdsSecret ? key : key.publicKey()),
        `the format ${write.format ?? 'pem'} gives another key.`,
      );
    }
  }),
  ofEachKey('keeps secrets out of what it writes as public or encrypted', isPrivate, (key, subject) => {
    for (const write of writesOf(subject)) {
      const { format = 'pem', passphrase } = write;
      const output = outputsOf(subject).find((each) => each.format === format);
      // First, so that a writer which remembers a key shows it.
      const whole = unlessUnsupported(() => exported(key, write, subject));
      if (passphrase !== undefined) demandNoSecret(whole, key, subject, `what it encrypts as ${format}`);
      else
        demandNoSecret(
          unlessUnsupported(() => key.export({ ...write, type: 'spki' })),
          key,
          subject,
          `its public ${format}`,
        );
      if (passphrase === undefined && output?.encrypts)
        demandNoSecret(
          unlessUnsupported(() => key.export({ ...write, passphrase: PASSPHRASE })),
          key,
          subject,
          `what it encrypts as ${format}`,
        );
    }
  }),
];
