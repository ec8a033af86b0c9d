import { KeyslotError, quote } from '@keyslot/core';
import { CKF, CKR } from './constants.js';
import { type Cryptoki, ensureOk, ULONG_SIZE, ulongAt, ulongs } from './cryptoki.js';
import { PLACE_ATTRIBUTES, type PlaceAttribute, quotedName, textOf, type Uri } from './uri.js';

export interface Token {
  readonly call: Cryptoki;
  readonly slot: bigint;
  readonly flags: number;
  readonly place: Readonly<Record<PlaceAttribute, string>>;
}

// More than any of CK_INFO, CK_SLOT_INFO and CK_TOKEN_INFO takes.
const INFO_SIZE = 512;
const TOKEN_FLAGS_AT = 96;

/** Such text is padded with spaces, or by some modules with zeros. */
function padded(info: Uint8Array, start: number, length: number): string {
  return new TextDecoder().decode(info.subarray(start, start + length)).replace(/[ \0]+$/, '');
}

async function libraryOf(call: Cryptoki) {
  const info = new Uint8Array(INFO_SIZE);
  ensureOk(await call('C_GetInfo', info), 'describe itself');
  // The flags follow 34 bytes, aligned everywhere but on Windows.
  const description = (process.platform === 'win32' ? 34 : 32 + ULONG_SIZE) + ULONG_SIZE;
  return {
    'library-manufacturer': padded(info, 2, 32),
    'library-description': padded(info, description, 32),
    'library-version': info.subarray(description + 32, description + 34).join('.'),
  };
}

async function slotsOf(call: Cryptoki): Promise<bigint[]> {
  const count = ulongs(0);
  ensureOk(await call('C_GetSlotList', 1, null, count), 'list its slots');
  const slots = new Uint8Array(Number(ulongAt(count)) * ULONG_SIZE);
  if (slots.length > 0) ensureOk(await call('C_GetSlotList', 1, slots, count), 'list its slots');
  return Array.from({ length: Number(ulongAt(count)) }, (_, i) => ulongAt(slots, i * ULONG_SIZE));
}

async function tokensOf(call: Cryptoki): Promise<Token[]> {
  const library = await libraryOf(call);
  const tokens: Token[] = [];
  for (const slot of await slotsOf(call)) {
    const [token, reader] = [new Uint8Array(INFO_SIZE), new Uint8Array(INFO_SIZE)];
    const status = await call('C_GetTokenInfo', slot, token);
    if (status === CKR.TOKEN_NOT_PRESENT || status === CKR.TOKEN_NOT_RECOGNIZED) continue;
    ensureOk(status, 'describe a token');
    ensureOk(await call('C_GetSlotInfo', slot, reader), 'describe a slot');
    const place = {
      ...library,
      token: padded(token, 0, 32),
      manufacturer: padded(token, 32, 32),
      model: padded(token, 64, 16),
      serial: padded(token, 80, 16),
      'slot-id': String(slot),
      'slot-description': padded(reader, 0, 64),
      'slot-manufacturer': padded(reader, 64, 32),
    };
    const flags = Number(ulongAt(token, TOKEN_FLAGS_AT));
    if (flags & CKF.TOKEN_INITIALIZED) tokens.push({ call, slot, flags, place });
  }
  return tokens;
}

/** The token's flags as they are now. */
export async function flagsOf({ call, slot }: Token): Promise<number> {
  const info = new Uint8Array(INFO_SIZE);
  ensureOk(await call('C_GetTokenInfo', slot, info), 'describe a token');
  return Number(ulongAt(info, TOKEN_FLAGS_AT));
}

/** A token that was taken out may be back in another slot, with another token in its place. */
export async function findAgain({ call, slot, place }: Token): Promise<Token> {
  const same = (await tokensOf(call)).filter(
    (each) => each.place.serial === place.serial && each.place.token === place.token,
  );
  const token = same.length === 1 ? same[0] : same.find((each) => each.slot === slot);
  if (token) return token;
  throw new KeyslotError('IO', `The token ${quote(place.token)} is no longer there.`);
}

function fits({ place }: Token, uri: Uri): boolean {
  return PLACE_ATTRIBUTES.every((name) => {
    const wanted = textOf(uri, name) ?? place[name];
    return wanted === place[name] || (name === 'library-version' && `${wanted}.0` === place[name]);
  });
}

function named(tokens: readonly Token[]): string {
  return tokens.map(({ place }) => `${quote(place.token)} (serial ${quote(place.serial)})`).join(', ');
}

/** A PIN goes to one token only, so the URI must fit only one. */
export async function findToken(modules: readonly Cryptoki[], uri: Uri): Promise<Token> {
  const all = (await Promise.all(modules.map(tokensOf))).flat();
  const fitting = all.filter((token) => fits(token, uri));
  const [first, second] = fitting;
  if (second)
    throw new KeyslotError(
      'AMBIGUOUS',
      `Several tokens fit the URI: ${named(fitting)}. Choose one with token= or serial=.`,
    );
  if (first) return first;
  const asked = uri.has('token') ? ` (${quotedName(uri, 'token')})` : '';
  const present = all.length > 0 ? `The tokens are ${named(all)}.` : 'The module has no token at all.';
  throw new KeyslotError('NOT_FOUND', `No token fits the URI${asked}. ${present}`);
}
