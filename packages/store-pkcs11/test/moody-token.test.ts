import { createECDH, createPrivateKey, createPublicKey } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith, openssl, ROOT, spawn } from '#support';

const SOFTHSM = ['/usr/lib/softhsm', '/usr/lib64/pkcs11', '/opt/homebrew/lib/softhsm']
  .map((folder) => `${folder}/libsofthsm2.so`)
  .find((path) => existsSync(path));
const hasTools = SOFTHSM && ['cc', 'pkcs11-tool'].every((tool) => spawn(tool, ['--help']).status !== null);
const PIN = 'right-8642';
const dist = (name) => JSON.stringify(join(ROOT, 'packages', name, 'dist/index.js'));

const PRELUDE = `
  import { execFile } from 'node:child_process';
  import { once } from 'node:events';
  import fs from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { promisify } from 'node:util';
  import { Worker } from 'node:worker_threads';
  import { allPacks, createKeyslot } from ${dist('keyslot')};
  import pkcs11 from ${dist('store-pkcs11')};
  const keysWith = (options) =>
    createKeyslot({ packs: [...allPacks, [pkcs11, { module: fs.realpathSync('../moody.so'), ...options }]] });
  const keys = keysWith();
  const open = (name, passphrase = '${PIN}', from = keys) =>
    from.openKey('pkcs11:token=moody;type=private;object=' + name, { passphrase });
  const code = (promise) => promise.then(() => 'ok', (error) => error.code);
  const words = (promise) => promise.then(() => 'ok', (error) => error.code + ': ' + error.message);
  const set = (habit, text = '') => fs.writeFileSync(habit, text);
  const count = (name) => (fs.existsSync(name) ? fs.statSync(name).size : 0);
  const times = (length, job) => Promise.all(Array.from({ length }, (_, i) => job(i)));
`;

/** The first P-256 key whose bare point reads as an OCTET STRING with a point inside. */
function lookalikeKey() {
  const ecdh = createECDH('prime256v1');
  const d = Buffer.alloc(32);
  for (let n = 1; ; n++) {
    d.writeUInt32BE(n, 28);
    ecdh.setPrivateKey(d);
    const point = ecdh.getPublicKey();
    if (point[1] !== 63 || ![2, 3, 4].includes(point[2])) continue;
    const [x, y] = [point.subarray(1, 33), point.subarray(33)].map((each) => each.toString('base64url'));
    const key = { kty: 'EC', crv: 'P-256', x, y, d: d.toString('base64url') };
    return createPrivateKey({ format: 'jwk', key }).export({ type: 'pkcs8', format: 'pem' });
  }
}

(hasTools ? describe : describe.skip)('a token with the habits of real ones', () => {
  const home = folderWith({});
  const cwd = join(home, 'habits');
  const env = { SOFTHSM2_CONF: join(home, 'softhsm.conf') };
  const must = (program, args) => {
    const result = spawn(program, args, { cwd: home, env });
    if (result.status !== 0) throw new Error(result.stderr + result.stdout);
  };
  const tool = (args) =>
    must('pkcs11-tool', `--module ${SOFTHSM} --token-label moody --pin ${PIN} ${args}`.split(' '));
  const publicPem = (name) =>
    createPublicKey(readFileSync(join(home, `${name}.pem`))).export({ type: 'spki', format: 'pem' });
  const put = (name, type, label, id) => {
    const file = { privkey: `${name}.pem`, pubkey: `${name}.pub`, cert: `${name}.der` }[type];
    if (type === 'pubkey') writeFileSync(join(home, file), publicPem(name));
    tool(`--write-object ${file} --type ${type} --label ${label} --id ${id}`);
  };
  /** Runs `body` in a process of its own, which may start `other` as other.mjs. */
  const script = (body, other = '') => {
    writeFileSync(join(cwd, 'other.mjs'), PRELUDE + other);
    writeFileSync(
      join(cwd, 'main.mjs'),
      `${PRELUDE} console.log(JSON.stringify(await (async () => { ${body} })()));`,
    );
    const { status, stdout, stderr } = spawn(process.execPath, ['main.mjs'], { cwd, env });
    expect([status, stderr]).toEqual([0, '']);
    return JSON.parse(stdout);
  };

  beforeAll(() => {
    const defines = [`-DREAL_MODULE="${SOFTHSM}"`, `-DPAD_PIN="${PIN}"`];
    const source = join(ROOT, 'packages/store-pkcs11/test/moody-token.c');
    must('cc', ['-shared', '-fPIC', '-pthread', ...defines, '-o', 'moody.so', source, '-ldl']);
    mkdirSync(join(home, 'tokens'));
    writeFileSync(env.SOFTHSM2_CONF, `directories.tokendir = ${join(home, 'tokens')}\nlog.level = ERROR\n`);
    must('softhsm2-util', `--init-token --free --label moody --pin ${PIN} --so-pin 12345678`.split(' '));
    tool('--keypairgen --key-type EC:prime256v1 --label ec --id 01');
    tool('--keypairgen --key-type EC:prime256v1 --label always --id 02 --always-auth');
    for (const name of ['old', 'older', 'new'])
      openssl(
        `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.pem -subj /CN=${name} -outform DER -out ${name}.der`,
        { cwd: home },
      );
  });

  beforeEach(() => {
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(cwd);
  });

  describe('PINs', () => {
    test('the last try is spent only under allowLastTry', () => {
      expect(
        script(`const seen = [];
          for (const pin of ['bad-1', 'bad-2', 'bad-3', '${PIN}']) seen.push(await code(open('ec', pin)));
          seen.push(await words(open('ec?pin-value=bad-4')), count('tries'));
          return [...seen, await code(open('ec', '${PIN}', keysWith({ allowLastTry: true }))), count('tries')];`),
      ).toEqual([
        ...['BAD_PASSPHRASE', 'BAD_PASSPHRASE', 'LOCKED', 'LOCKED'],
        ...[expect.stringMatching(/^LOCKED: One more wrong PIN.*allowLastTry/), 2, 'ok', 0],
      ]);
    });

    test('making a key spends the last try only for someone who is told', () => {
      expect(
        script(`set('tries', 'xx');
          const make = (passphrase) => code(keys.generateKeyIn('pkcs11:token=moody;object=made', 'EC', { passphrase }));
          const told = Object.assign(() => 'bad', { atLastTry: () => '${PIN}' });
          return [await make('bad'), await make(() => 'bad'), count('tries'), await make(told), count('tries')];`),
      ).toEqual(['LOCKED', 'LOCKED', 2, 'ok', 0]);
    });

    test('processes at one PIN pad do not spend it together', () => {
      expect(
        script(
          `for (const habit of ['pad', 'pin-changed', 'slow-login']) set(habit);
          await times(4, () => promisify(execFile)(process.execPath, ['other.mjs']));
          return count('tries');`,
          `await code(open('ec'));`,
        ),
      ).toBe(2);
    });

    test('of several keys made at once under one label, one is made', () => {
      expect(
        script(`const make = () => code(keys.generateKeyIn('pkcs11:token=moody;object=raced', 'ED25519', { passphrase: '${PIN}' }));
          return [(await times(3, make)).filter((outcome) => outcome === 'ok').length, await code(open('raced'))];`),
      ).toEqual([1, 'ok']);
    });

    test('or at a prompt that says so', () => {
      expect(
        script(`set('tries', 'xx');
          const unaware = () => 'bad';
          const told = Object.assign(() => 'bad', { atLastTry: () => '${PIN}' });
          return [await code(open('ec', unaware)), count('tries'), await code(open('ec', told))];`),
      ).toEqual(['LOCKED', 2, 'ok']);
    });

    test.each([
      ['workers', `once(new Worker('./other.mjs'), 'exit')`],
      ['processes', `promisify(execFile)(process.execPath, ['other.mjs'])`],
    ])('four %s with one stale PIN do not lock it', (_, start) => {
      expect(
        script(
          `await keys.open('pkcs11:token=moody;type=public');
          set('slow-login');
          await times(4, () => ${start});
          return [count('tries'), fs.readFileSync('codes', 'utf8').trim().split(' ').sort()];`,
          `await keys.open('pkcs11:token=moody;type=public');
          fs.appendFileSync('ready', 'x');
          while (count('ready') < 4) await sleep(5);
          fs.appendFileSync('codes', (await code(open('ec', 'stale'))) + ' ');`,
        ),
      ).toEqual([2, ['BAD_PASSPHRASE', 'BAD_PASSPHRASE', 'LOCKED', 'LOCKED']]);
    });

    test('a login that stands is used though others have left one try', () => {
      expect(
        script(`await open('ec'); set('tries', 'xx'); return [await code(open('ec')), count('tries')];`),
      ).toEqual(['ok', 2]);
    });

    test('an open key does not allow endless guesses', () => {
      expect(
        script(`const key = await open('ec');
          const seen = [await words(open('ec', 'a'))];
          for (const pin of ['a', 'b', 'c', 'd', '${PIN}']) seen.push(await code(open('ec', pin)));
          seen.push(await code(key.sign('x')));
          key.free();
          return [...seen, await code(open('ec'))];`),
      ).toEqual([
        expect.stringMatching(/has been changed since, free every key/),
        ...['BAD_PASSPHRASE', 'BAD_PASSPHRASE', 'BAD_PASSPHRASE', 'LOCKED', 'LOCKED', 'ok', 'ok'],
      ]);
    });

    test('a PIN pad asks for itself, but not for the last try', () => {
      expect(
        script(`set('pad');
          const atPad = () => keys.openKey('pkcs11:token=moody;object=always');
          set('tries', 'xx');
          const last = await code(atPad());
          set('tries');
          const key = await atPad();
          set('cancel');
          return [last, await words(key.sign('x')), await code(key.sign('x'))];`),
      ).toEqual(['LOCKED', expect.stringMatching(/CKR_FUNCTION_CANCELED/), 'ok']);
    });

    test("a key's own PIN is tried once, and says nothing of the user's", () => {
      expect(
        script(`const key = await open('always');
          set('key-has-own-pin');
          const seen = [await code(key.sign('x')), await code(key.sign('x')), count('key-logins')];
          key.free();
          return [...seen, await code(open('ec').then((other) => other.sign('x')))];`),
      ).toEqual(['BAD_PASSPHRASE', 'BAD_PASSPHRASE', 1, 'ok']);
    });

    test('a PIN that the token has refused is not sent for a key', () => {
      expect(
        script(`const key = await open('always');
          set('pin-changed');
          set('lose');
          const first = await code(key.sign('x'));
          fs.rmSync('pin-changed');
          set('pad');
          return [first, await code(open('ec')), await code(key.sign('x')), count('key-logins')];`),
      ).toEqual(['BAD_PASSPHRASE', 'ok', 'BAD_PASSPHRASE', 0]);
    });

    test('a signature never spends the last try, and says how to go on', () => {
      expect(
        script(`const key = await open('always', '${PIN}', keysWith({ allowLastTry: true }));
          set('tries', 'xx');
          return [await words(key.sign('x')), count('key-logins')];`),
      ).toEqual([expect.stringMatching(/^LOCKED: .*free any open keys.*allowLastTry/), 0]);
    });

    test('a copy of a freed key sends no PIN', () => {
      expect(
        script(`const [key] = await keys.open('pkcs11:token=moody', { passphrase: '${PIN}' }).then((all) =>
            all.map((entry) => entry.key).filter((each) => each?.comment === 'always'));
          const copy = keys.readKey(key);
          key.free();
          return [await code((async () => copy.sign('x'))()), count('key-logins')];`),
      ).toEqual(['KEY_FREED', 0]);
    });

    test("a PIN that logged in earlier does not open another thread's later login", () => {
      expect(
        script(
          `(await open('ec')).free();
          await keys.open('pkcs11:token=moody;type=public');
          await once(new Worker('./other.mjs'), 'exit');
          return code(open('ec'));`,
          `await open('ec');`,
        ),
      ).toBe('LOCKED');
    });

    test('a worker that ends without free() is named as a cause', () => {
      expect(
        script(
          `await keys.open('pkcs11:token=moody;type=public');
          await once(new Worker('./other.mjs'), 'exit');
          return [await words(open('ec')), await code(open('ec', '${PIN}', keysWith({ shareLogin: true })))];`,
          `await open('ec');`,
        ),
      ).toEqual([expect.stringMatching(/^LOCKED.*worker thread that ended without calling free/), 'ok']);
    });
  });

  describe('load', () => {
    test('1,000 opens, signatures and frees at once', () => {
      expect(
        script(`const all = await times(1000, () => open('ec'));
          const signatures = await times(1000, (i) => all[i].sign('x'));
          for (const key of all) key.free();
          return [signatures.length, await code(open('ec').then((key) => key.sign('x')))];`),
      ).toEqual([1000, 'ok']);
    });

    test('a file is read while eight signatures wait', () => {
      expect(
        script(`const all = await times(8, () => open('ec'));
          set('slow-sign');
          let done = 0;
          const signing = times(8, (i) => all[i].sign('x').then(() => done++));
          while (count('signing') < 4) await sleep(5);
          await fs.promises.readFile('main.mjs');
          const before = done;
          fs.rmSync('slow-sign');
          await signing;
          return [before, done];`),
      ).toEqual([0, 8]);
    });

    test('a process may exit, and a worker be stopped, in the middle of calls', () => {
      const busy = `const spin = async () => { for (;;) await (await open('ec', '${PIN}', keysWith({ shareLogin: true }))).sign('x'); };
        void times(8, spin);`;
      expect(
        script(
          `await keys.open('pkcs11:token=moody;type=public');
          for (let i = 0; i < 3; i++) {
            const worker = new Worker('./other.mjs');
            await once(worker, 'message');
            await sleep(i * 15);
            await worker.terminate();
          }
          ${busy}
          await sleep(40);
          fs.writeSync(1, '"done"');
          process.exit(0);`,
          `await times(8, () => open('ec', '${PIN}', keysWith({ shareLogin: true })));
          ${busy}
          (await import('node:worker_threads')).parentPort.postMessage('');`,
        ),
      ).toBe('done');
    });

    test('a module may use a deep stack', () => {
      expect(script(`set('deep-stack'); return code((await open('ec')).sign('x'));`)).toBe('ok');
    });

    test('lost sessions are opened again', () => {
      expect(
        script(`const all = await times(6, (i) => open(i % 2 ? 'ec' : 'always'));
          set('lose');
          return [await times(6, (i) => words(all[i].sign('x'))), count('tries'), fs.existsSync('lose')];`),
      ).toEqual([Array(6).fill('ok'), 0, false]);
    });

    test.each([
      ['a changed PIN costs one try', `set('pin-changed')`, 'BAD_PASSPHRASE', 1],
      ['the last try is kept', `set('tries', 'xx')`, 'LOCKED', 2],
    ])('after a loss, %s', (_, change, code, tries) => {
      expect(
        script(`const all = await times(4, () => open('ec', '${PIN}', keysWith({ allowLastTry: true })));
          ${change};
          set('lose');
          const seen = [];
          for (const key of [...all, ...all]) seen.push(await code(key.sign('x')));
          return [seen, count('tries')];`),
      ).toEqual([Array(8).fill(code), tries]);
    });
  });

  describe('public halves', () => {
    const halfOf = (name) => `return (await open('${name}')).publicKey().export();`;

    test('a bare point that begins like an OCTET STRING', () => {
      writeFileSync(join(home, 'bare.pem'), lookalikeKey());
      for (const type of ['privkey', 'pubkey']) put('bare', type, 'bare', '03');
      expect(script(`set('bare-point'); ${halfOf('bare')}`)).toBe(publicPem('bare'));
    });

    test.each([
      ['04', 'cert', 'pubkey'],
      ['05', 'pubkey', 'cert'],
      ['06', 'cert', 'cert'],
    ])('ID %s: an old %s with the same label loses to the new %s', (id, stale, fresh) => {
      put('new', 'privkey', `key${id}`, id);
      put('old', stale, `key${id}`, id);
      put('new', fresh, 'renewed', id);
      expect(script(halfOf(`key${id}`))).toBe(publicPem('new'));
    });

    test('none is taken if none fits', () => {
      put('new', 'privkey', 'orphan', '07');
      for (const name of ['old', 'older']) put(name, 'cert', name, '07');
      expect(script(`return code(open('orphan'));`)).toBe('AMBIGUOUS');
    });
  });
});
