import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { der, DerReader } from '@keyslot/core';
import { allPacks, createKeyslot, KeyslotError } from 'keyslot';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'packages/keyslot/dist/keyslot.cjs');
export const SEED = 20261220;

export const fixturePath = (name) => join(ROOT, 'test/fixtures', name);
export const fixture = (name) => readFileSync(fixturePath(name));
export const pem = (name) => String(fixture(`keys/${name}.pem`));
/** What OpenSSL wrote and printed for a key. */
export const recorded = (name) => JSON.parse(String(fixture(`keys/${name}.json`)));
export const KEY_NAMES = readdirSync(fixturePath('keys'))
  .filter((file) => file.endsWith('.pem'))
  .map((file) => file.slice(0, -4));

export const PQ_NAMES = readdirSync(fixturePath('pq')).map((file) => file.slice(0, -5));
/** What OpenSSL 3.5 wrote for a post-quantum key. */
export const recordedPq = (name) => JSON.parse(String(fixture(`pq/${name}.json`)));

/** Self-signed certificates from OpenSSL, named KEY.SCHEME. */
export const SIGNED_NAMES = readdirSync(fixturePath('signed'))
  .filter((file) => file.endsWith('.txt'))
  .map((file) => file.slice(0, -4));

export const instance = (options = {}) => createKeyslot({ packs: allPacks, ...options });
export const keys = instance();
export const key = (name) => keys.readKey(pem(name));

export const hex = (bytes) => Buffer.from(bytes).toString('hex');
export const unarmour = (text) => Buffer.from(text.replace(/-----.*-----/g, ''), 'base64');
export const armour = (label, value) =>
  `-----BEGIN ${label}-----\n${Buffer.from(der.encode(value))
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
export const spkiOf = (oid, parameters, value) =>
  armour('PUBLIC KEY', der.sequence(der.algorithm(oid, parameters), der.bitString(value)));
export const pkcs8Of = (oid, parameters, value, ...more) =>
  armour(
    'PRIVATE KEY',
    der.sequence(
      der.integer(more.length > 0 ? 1 : 0),
      der.algorithm(oid, parameters),
      der.octetString(value),
      ...more,
    ),
  );

/** The whole elements inside a SEQUENCE. */
export function fieldsOf(encoded) {
  const reader = DerReader.sequence(encoded, 'fixture');
  const fields = [];
  while (reader.peek() !== undefined) fields.push(reader.element());
  return fields;
}
export const numbersOf = (text) =>
  fieldsOf(unarmour(text)).map((field) => BigInt(`0x${hex(new DerReader(field, 'fixture').content())}`));

/** The KeyslotError that `action` throws. */
export function failure(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof KeyslotError) return error;
    throw error;
  }
  throw new Error('Expected a KeyslotError, and nothing was thrown.');
}

export const coded = (code, message = /./) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A temporary folder holding `files`; an object is written as JSON. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'keyslot-'));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === 'string' || ArrayBuffer.isView(content) ? content : JSON.stringify(content),
    );
  }
  return folder;
}

export function spawn(program, args, options = {}) {
  const { status, stdout, stderr } = spawnSync(program, args, {
    maxBuffer: 2 ** 28,
    ...options,
    env: { ...process.env, ...options.env },
  });
  return { status, stdout: String(stdout), stderr: String(stderr), bytes: stdout };
}

const words = (command) => (Array.isArray(command) ? command : command.split(' '));

/** Runs the built command. */
export const cli = (command, options = {}) =>
  spawn(process.execPath, [BIN, ...words(command)], { cwd: fixturePath(''), ...options });

/** Runs another implementation, which must succeed. */
const tool =
  (program) =>
  (command, options = {}) => {
    const result = spawn(program, words(command), options);
    if (result.status !== 0) throw new Error(`${program} ${command} failed: ${result.stderr}`);
    return result;
  };
export const openssl = tool('openssl');
/** What `openssl req -verify` says. Its verdict is on stderr in 3.0, and on stdout in later versions. */
export function opensslOnRequest(flags, options) {
  const { stdout, stderr } = openssl(`req -verify -noout ${flags}`, options);
  return stdout + stderr;
}
export const sshKeygen = tool('ssh-keygen');

// Tests that run these tools are skipped where they are missing; the recorded fixtures still cover their output.
const describeIf = (available) => (available ? describe : describe.skip);
const opensslVersion = spawn('openssl', ['version']).stdout;
export const withOpenssl = describeIf(opensslVersion.startsWith('OpenSSL 3.'));
/** Keyslot prints as OpenSSL 3.0 does, and later versions are free to change their text. */
export const hasOpensslText = opensslVersion.startsWith('OpenSSL 3.0.');
export const withOpensslText = describeIf(hasOpensslText);
export const withTool = (program) => describeIf(spawn(program, ['--help']).status !== null);
export const withSshKeygen = describeIf(spawn('ssh-keygen', ['-?']).stderr.includes('usage'));
