import { randomBytes } from 'node:crypto';
import { bytes, type Entry, type Key, KeyslotError, quote, type StoreContext } from '@keyslot/core';
import { CKA, CKF, CKR } from './constants.js';
import { ensureOk, loadModule, typed, ulongAt, ulongs } from './cryptoki.js';
import { exponentOf, type KeyTemplate, templateFor } from './key-template.js';
import { askAndLogIn, pinIn } from './login.js';
import { entryFor, type Visit } from './objects.js';
import { allowedModules, type Pkcs11Options } from './options.js';
import { Session } from './session.js';
import { findToken } from './tokens.js';
import { objectType, parseUri, type Uri } from './uri.js';

/** What both halves of a pair are called. */
interface Names {
  readonly label: Uint8Array;
  readonly id: Uint8Array;
}

const ID_BYTES = 16;

function namesIn(uri: Uri): Names {
  const refuse = (reason: string) => new KeyslotError('INVALID_ARGUMENT', `The URI of a new key ${reason}.`);
  const [label, id = new Uint8Array(randomBytes(ID_BYTES))] = [uri.get('object'), uri.get('id')];
  if (!label?.length) throw refuse('needs a label, as in object=root');
  if (id.length === 0) throw refuse('has an empty id. Leave it out for a random one');
  if ((objectType(uri) ?? 'private') !== 'private') throw refuse('must have the type private, or none');
  // After a mistyped separator, the PIN would be written where anyone can read it.
  if ([label, id].some((name) => /pin[-_ ]?(value|source)\s*=/i.test(new TextDecoder().decode(name))))
    throw refuse('has a PIN attribute inside its label or ID. Put "?" before that');
  return { label, id };
}

/** Any kind of object counts: a new key beside an old certificate would be taken for that certificate's. */
async function refuseNamesInUse(session: Session, { label, id }: Names, own: bigint[] = []): Promise<void> {
  const uses = [
    [typed(CKA.LABEL, label), `the label ${quote(new TextDecoder().decode(label))}`],
    [typed(CKA.ID, id), `the ID ${bytes.toHex(id)}`],
  ] as const;
  for (const [attribute, name] of uses)
    if ((await session.find([attribute])).some((handle) => !own.includes(handle)))
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        `On the token ${quote(session.token.place.token)}, ${name} is in use. Choose another; nothing on a token is replaced.`,
      );
}

async function makePair(session: Session, template: KeyTemplate, names: Names): Promise<[bigint, bigint]> {
  const named = [typed(CKA.LABEL, names.label), typed(CKA.ID, names.id)];
  const [open, secret] = [
    [...template.public, ...named],
    [...template.private, ...named],
  ];
  const [publicHandle, privateHandle] = [ulongs(0), ulongs(0)];
  const status = await session.call(
    'C_GenerateKeyPair',
    typed(template.mechanism),
    ...[open, open.length, secret, secret.length, publicHandle, privateHandle],
  );
  ensureOk(status, 'make such a key');
  return [ulongAt(privateHandle), ulongAt(publicHandle)];
}

/** A token may pass over part of a template, so what it made is held against what was asked. */
async function assertAsAsked(session: Session, handle: bigint, key: Key, like: Key): Promise<void> {
  const isKeptIn =
    (await session.isSet(handle, 'SENSITIVE')) && (await session.isSet(handle, 'NEVER_EXTRACTABLE'));
  if (!isKeptIn)
    throw new KeyslotError(
      'UNSUPPORTED_OPERATION',
      'The token did not make the key sensitive and never extractable.',
    );
  const kindOf = (each: Key) => [each.algorithm, each.bits, each.details.curve, exponentOf(each)].join();
  if (kindOf(key) !== kindOf(like))
    throw new KeyslotError('UNSUPPORTED_OPERATION', 'The token made another kind of key than was asked for.');
  await key.checkAsync();
}

async function destroy(session: Session, handles: readonly bigint[], cause: unknown): Promise<void> {
  const statuses = [];
  for (const handle of handles)
    statuses.push(await session.call('C_DestroyObject', handle).catch(() => undefined));
  if (statuses.every((status) => status === CKR.OK)) return;
  const reason = cause instanceof KeyslotError ? `${cause.message} ` : '';
  throw new KeyslotError(
    'IO',
    `${reason}The new key must not be used, and could not be removed. Delete it with the token's own tool.`,
    { cause },
  );
}

async function generateOn(visit: Visit, like: Key, template: KeyTemplate, names: Names): Promise<Entry> {
  const { session } = visit;
  await refuseNamesInUse(session, names);
  const handles = await makePair(session, template, names);
  const [handle] = handles;
  let key: Key | undefined;
  try {
    // Another process may have taken the name meanwhile.
    await refuseNamesInUse(session, names, handles);
    const label = new TextDecoder().decode(names.label);
    const entry = await entryFor(visit, { type: 'private', handle, label, id: names.id });
    key = entry.key;
    if (!key) throw entry.error ?? new KeyslotError('MALFORMED', 'The token does not show the new key.');
    await assertAsAsked(session, handle, key, like);
    return entry;
  } catch (error) {
    key?.free();
    await destroy(session, handles, error);
    throw error;
  }
}

/** Makes a pair of the same kind as `like` on the token, and gives its private key. */
export async function generateAt(
  text: string,
  like: Key,
  context: StoreContext,
  options: Partial<Pkcs11Options>,
): Promise<Entry> {
  const uri = parseUri(text);
  const [names, template] = [namesIn(uri), templateFor(like)];
  const modules = new Set(await Promise.all(allowedModules(options, uri).map(loadModule)));
  const session = await Session.open(await findToken([...modules], uri), { readWrite: true });
  let ownPin: Uint8Array | undefined;
  try {
    let pin;
    if (session.token.flags & CKF.LOGIN_REQUIRED) {
      ownPin = await pinIn(uri);
      pin = await askAndLogIn(session, ownPin, context, options, 'makes a key');
      if (pin instanceof KeyslotError) throw pin;
    }
    return await generateOn({ session, context, isUser: true, pin }, like, template, names);
  } finally {
    ownPin?.fill(0);
    await session.release();
  }
}
