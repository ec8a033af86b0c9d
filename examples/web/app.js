import { bytes } from '@keyslot/core';
import { allPacks, createKeyslot, itemOf, KeyslotError, summarize, summaryRows } from 'keyslot';
import { pathOf } from './path.js';

const MOST_ENTRIES_SHOWN = 200;

const [input, file, unlock, passphrase, warnings, path, entries] = [
  'input',
  'file',
  'unlock',
  'passphrase',
  'warnings',
  'path',
  'entries',
].map((id) => document.getElementById(id));
const keys = createKeyslot({
  packs: allPacks,
  onWarning: ({ message }) => warnings.append(element('li', message)),
});
let source = '';

/** Strings become text nodes, so nothing from a file is ever parsed as HTML. */
function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

/** A button for each half of the key and each format that the loaded packs say can hold it. */
function conversions(key) {
  const halves = key.type === 'private' ? ['public', 'private'] : [key.type];
  return halves.flatMap((half) =>
    keys
      .outputs()
      .filter(({ type, holds, needsPassphrase }) => !type && !needsPassphrase && holds.includes(half))
      .map(({ format, help }) => ({
        label: `${half.replace(/^p/, 'P')} ${format.replace(`-${half}`, '').toUpperCase()}`,
        help,
        options: { format, type: half === 'public' ? 'spki' : undefined },
      })),
  );
}

function converted(key, options) {
  try {
    const result = key.export(options);
    if (result instanceof Uint8Array) return bytes.toHex(result);
    return typeof result === 'string' ? result : JSON.stringify(result, undefined, 2);
  } catch (error) {
    if (error instanceof KeyslotError) return error.message;
    throw error;
  }
}

function card(entry) {
  const { key } = entry;
  const item = itemOf(keys, entry);
  const output = element('pre');
  const button = (label, write, title = '') =>
    Object.assign(element('button', label), { title, onclick: () => (output.textContent = write()) });
  return element(
    'section',
    element(
      'dl',
      ...summaryRows(summarize(keys, entry)).flatMap(([label, value]) => [
        element('dt', label),
        element('dd', value),
      ]),
    ),
    ...(item ? [button('As PEM', () => item.export())] : []),
    ...(key ? conversions(key) : []).map(({ label, help, options }) =>
      button(label, () => converted(key, options), help),
    ),
    output,
  );
}

function pathCard({ subjects, verdict }) {
  const steps = element('ol', ...subjects.map((subject) => element('li', subject)));
  return element('section', element('h2', 'Path'), steps, element('p', verdict));
}

async function show(next, secret) {
  source = next;
  warnings.replaceChildren();
  const found =
    next === '' ? [] : await keys.unlock(next, secret).catch((error) => [{ kind: 'unknown', error }]);
  const chain = await pathOf(keys, found);
  if (source !== next) return;
  path.replaceChildren(...(chain ? [pathCard(chain)] : []));
  const advised = found.map((entry) =>
    entry.error?.code === 'PASSPHRASE_REQUIRED'
      ? { ...entry, error: new KeyslotError('PASSPHRASE_REQUIRED', 'Type its passphrase above.') }
      : entry,
  );
  unlock.hidden = !found.some((entry) => entry.lock);
  entries.replaceChildren(...advised.slice(0, MOST_ENTRIES_SHOWN).map(card));
  if (found.length > MOST_ENTRIES_SHOWN)
    entries.append(element('p', `And ${found.length - MOST_ENTRIES_SHOWN} more.`));
}

async function showFile(chosen) {
  input.value = '';
  input.placeholder = chosen.name;
  await show(await chosen.arrayBuffer());
}

input.addEventListener('input', () => show(input.value));
file.addEventListener('change', () => file.files[0] && showFile(file.files[0]));
unlock.addEventListener('submit', async (event) => {
  event.preventDefault();
  const secret = passphrase.value;
  passphrase.value = '';
  await show(source, secret);
});
document.addEventListener('dragover', (event) => event.preventDefault());
document.addEventListener('drop', async (event) => {
  event.preventDefault();
  const [dropped] = event.dataTransfer.files;
  await (dropped ? showFile(dropped) : show((input.value = event.dataTransfer.getData('text'))));
});
