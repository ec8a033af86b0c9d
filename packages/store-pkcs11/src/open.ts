import { type Entry, KeyslotError, quote, type StoreContext } from '@keyslot/core';
import { CKF } from './constants.js';
import { loadModule } from './cryptoki.js';
import { askAndLogIn, pinIn } from './login.js';
import { entryFor, findObjects, type Visit } from './objects.js';
import { allowedModules, type Pkcs11Options } from './options.js';
import { Session } from './session.js';
import { findToken } from './tokens.js';
import { objectType, parseUri, quotedName, type Uri } from './uri.js';

const MOST_NAMES = 10;

async function nothingFits(visit: Visit, uri: Uri): Promise<KeyslotError> {
  const labels = [...new Set((await findObjects(visit, new Map())).map(({ label }) => quote(label)))];
  const shown = labels.length > MOST_NAMES ? [...labels.slice(0, MOST_NAMES), '…'] : labels;
  const kind = {
    private: 'private key',
    public: 'public key',
    cert: 'certificate',
    any: 'key or certificate',
  }[objectType(uri) ?? 'any'];
  const asked = uri.has('object') ? ` (${quotedName(uri, 'object')})` : '';
  return new KeyslotError(
    'NOT_FOUND',
    `No ${kind} on the token ${quote(visit.session.token.place.token)} fits the URI${asked}. It holds ${shown.join(', ') || 'none'}.`,
  );
}

async function entriesOn(visit: Visit, uri: Uri): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const object of await findObjects(visit, uri)) entries.push(await entryFor(visit, object));
  return entries;
}

async function visitToken(
  session: Session,
  uri: Uri,
  context: StoreContext,
  options: Partial<Pkcs11Options>,
): Promise<Entry[]> {
  let visit: Visit = { session, context, isUser: !(session.token.flags & CKF.LOGIN_REQUIRED) };
  const type = objectType(uri);
  const open = type === 'cert' || type === 'public' ? await entriesOn(visit, uri) : [];
  if (open.length > 0) return open;
  let ownPin: Uint8Array | undefined;
  try {
    if (!visit.isUser) {
      ownPin = await pinIn(uri);
      const pin = await askAndLogIn(session, ownPin, context, options, 'shows its private objects');
      if (pin instanceof KeyslotError)
        return [
          { kind: 'private', format: 'PKCS#11', encrypted: true, error: pin },
          ...(await entriesOn(visit, uri)),
        ];
      visit = { ...visit, isUser: true, pin };
    }
    const entries = await entriesOn(visit, uri);
    if (entries.length > 0) return entries;
    throw await nothingFits(visit, uri);
  } finally {
    ownPin?.fill(0);
  }
}

export async function openUri(
  text: string,
  context: StoreContext,
  options: Partial<Pkcs11Options>,
): Promise<Entry[]> {
  const uri = parseUri(text);
  const modules = new Set(await Promise.all(allowedModules(options, uri).map(loadModule)));
  const session = await Session.open(await findToken([...modules], uri));
  try {
    return await visitToken(session, uri, context, options);
  } finally {
    await session.release();
  }
}
