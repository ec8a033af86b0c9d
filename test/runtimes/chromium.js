import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { servePage } from '../../examples/web/serve.js';
import { ROOT } from '../../scripts/run.js';
import { files } from './fixtures.js';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const text = (path) => Buffer.from(files[path], 'base64').toString();

function findChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  return (
    process.env.CHROMIUM ??
    candidates.find(existsSync) ??
    assert.fail('Install Chromium, or set CHROMIUM to its path.')
  );
}

/** Uses the example page as a person would. SCREENSHOT names a file to save a picture of it in. */
async function drivePage(page, url) {
  const [requests, errors] = [[], []];
  page.on('pageerror', (error) => errors.push(error));
  await page.goto(url);
  page.on('request', (request) => requests.push(request.url()));
  const press = async (name) => {
    await page.getByRole('button', { name, exact: true }).last().click();
    return page.locator('pre').last().textContent();
  };

  await page.fill('#input', text('ssh/ed25519-256.pub').replace('clé', '<img src=x onerror=alert(1)>'));
  await page.getByText('<img src=x onerror=alert(1)> ed25519-256', { exact: true }).waitFor();
  assert.equal(await page.locator('img').count(), 0);

  const dataTransfer = await page.evaluateHandle((base64) => {
    const transfer = new DataTransfer();
    transfer.items.add(
      new File([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))], 'site.p12'),
    );
    return transfer;
  }, files['encrypted/legacy.p12']);
  await page.dispatchEvent('body', 'drop', { dataTransfer });
  for (const [passphrase, shown] of [
    ['wrong', 'The passphrase is wrong'],
    ['sesame', 'private key (PKCS#12, encrypted)'],
  ]) {
    await page.fill('#passphrase', passphrase);
    await page.keyboard.press('Enter');
    await page.getByText(shown).waitFor();
  }
  assert.equal(await press('Private PEM'), text('keys/ec-P-256.pem'));

  await page.reload();
  requests.length = 0;
  await page.fill('#input', text('signed/leaf.crt'));
  assert.equal(JSON.parse(await press('Public JWK')).crv, 'Ed25519');
  await press('Public OPENSSH');
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });

  await page.fill('#input', text('signed/ca.crt') + text('signed/leaf.crt'));
  await page.locator('#path').getByText('does not know whom you trust').waitFor();
  assert.equal(await page.locator('#path li').count(), 2);
  assert.deepEqual({ requests, errors }, { requests: [], errors: [] });
}

export async function runInChromium() {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, 'test/runtimes/suite.js')],
    bundle: true,
    write: false,
    globalName: 'suite',
    platform: 'browser',
  });
  const server = await servePage();
  const browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
  try {
    await drivePage(await browser.newPage({ viewport: { width: 900, height: 600 } }), server.url);
    const page = await browser.newPage({ bypassCSP: true });
    await page.goto(server.url);
    await page.addScriptTag({ content: outputFiles[0].text });
    return {
      version: browser.version(),
      ...(await page.evaluate((fixtures) => globalThis.suite.runSuite(fixtures), files)),
    };
  } finally {
    await browser.close();
    await server.close();
  }
}
