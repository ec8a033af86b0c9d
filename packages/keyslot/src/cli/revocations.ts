import { once } from 'node:events';
import { KeyslotError } from '@keyslot/core';
import type { Crl, Revocation } from '@keyslot/x509';
import { errorSummary } from '../summary/summary.js';
import { jsonText, print } from './terminal.js';

// A CRL's entries are printed as they are read, since there may be millions.

const BATCH_CHARACTERS = 2 ** 16;

const timeText = (date: Date) => date.toISOString().replace('.000', '');

/** Gives the error that ended the list early, if one did. */
async function printEach(
  crl: Crl,
  lineOf: (entry: Revocation, index: number) => string,
): Promise<KeyslotError | undefined> {
  let [batch, index] = ['', 0];
  try {
    for (const entry of crl.revoked()) {
      if ((batch += lineOf(entry, index++)).length < BATCH_CHARACTERS) continue;
      const hasRoom = process.stdout.write(batch);
      batch = '';
      // An error here is a reader that has seen enough, as `head` does.
      if (
        !hasRoom &&
        !(
          process.stdout.writable &&
          (await once(process.stdout, 'drain').then(
            () => true,
            () => false,
          ))
        )
      )
        break;
    }
    return undefined;
  } catch (error) {
    if (error instanceof KeyslotError) return error;
    throw error;
  } finally {
    print(batch);
  }
}

export function printRevocations(crl: Crl): Promise<KeyslotError | undefined> {
  return printEach(
    crl,
    ({ serialNumber, date, reason, issuer }, index) =>
      `${index === 0 ? 'Revoked Certificates:\n' : ''}    ${serialNumber}  ${timeText(date)}${reason ? `  ${reason}` : ''}${issuer === undefined ? '' : `  issued by ${issuer}`}\n`,
  );
}

/** Prints one member of a JSON array. A CRL adds the field `revoked` to it. */
export async function printRecord(record: object, crl: Crl | undefined): Promise<KeyslotError | undefined> {
  print(jsonText([record]).slice('[\n'.length, -'\n  }\n]\n'.length));
  if (crl) print(',\n    "revoked": [');
  const error =
    crl &&
    (await printEach(crl, (entry, index) => `${index === 0 ? '' : ','}\n      ${JSON.stringify(entry)}`));
  if (crl) print('\n    ]');
  if (error && !('error' in record && record.error))
    print(`,\n    "error": ${jsonText(errorSummary(error)).replace(/\n\s*/g, ' ').trim()}`);
  print('\n  }');
  return error;
}
