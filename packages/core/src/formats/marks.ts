import { KeyslotError } from '../errors.js';
import { Key } from '../key/key.js';
import { joinMarks, type Mark } from '../key/mark.js';
import type { Warning } from '../warnings.js';
import type { Entry } from './entry.js';
import type { Bundle, Output } from './format.js';

/** The key of an entry, with any marks that its format has put only on the entry. */
export function markedKey(key: Key, marks: readonly Mark[] | undefined): Key {
  if (!marks?.length) return key;
  const all = joinMarks(key.marks, marks);
  return all.length > key.marks.length ? Key.withAttributes(key, { marks: all }) : key;
}

export function marksOf({ marks, key }: Pick<Entry, 'marks' | 'key'>): Mark[] {
  return joinMarks(marks, key?.marks);
}

/** The key that was chosen, with its entry's marks, and with what restricts it wherever else it is listed. */
export function markedAmong(key: Key, entries: readonly Entry[]): Key {
  const own = entries.find((entry) => entry.key === key);
  const restrictions = entries.flatMap((entry) => {
    const marks = entry.marks?.filter(({ restricts }) => restricts) ?? [];
    return marks.length > 0 && !entry.der === !own?.der && entry.key?.equals(key) ? marks : [];
  });
  return markedKey(key, [...(own?.marks ?? []), ...restrictions]);
}

export function refusedLoss(loss: string): KeyslotError {
  return new KeyslotError(
    'UNSUPPORTED_OPERATION',
    `${loss} To do so all the same, set allowLoss (--allow-loss).`,
  );
}

/** The one rule for marks that an output does not keep. It is enforced once a format has answered, since some are asked in vain. */
export class MarkLosses {
  /** Each loss, and whether its mark restricts. */
  readonly #losses = new Map<string, boolean>();
  readonly #allowLoss: boolean;

  constructor(allowLoss = false) {
    this.#allowLoss = allowLoss;
  }

  /** Gives the marks that are among `names`, and accounts for the others. */
  keep(what: string, marks: readonly Mark[], names: readonly string[] = []): Mark[] {
    for (const { text, restricts } of marks.filter(({ name }) => !names.includes(name))) {
      const loss = `The ${what} is ${text}, and writing it in that format loses this.`;
      if (restricts || !this.#losses.has(loss)) this.#losses.set(loss, restricts);
    }
    return marks.filter(({ name }) => names.includes(name));
  }

  /** The bundle as a writer gets it. Its keys have no marks left to lose, so the writer may export them in turn. */
  settle({ keys, certificates }: Bundle, keeps: Output['keeps'] = {}): Bundle {
    return {
      keys: keys.map((key) => {
        if (key.marks.length === 0) return key;
        const keptMarks = this.keep('key', key.marks, key.type === 'parameters' ? [] : keeps[key.type]);
        return Key.withAttributes(key, { marks: undefined, keptMarks });
      }),
      certificates: certificates.map((each) => {
        const marks = this.keep('certificate', marksOf(each), keeps.certificate);
        return { ...each, key: each.key?.withoutMarks(), marks: marks.length > 0 ? marks : undefined };
      }),
    };
  }

  enforce(warn: (warning: Warning) => void): void {
    for (const [loss, restricts] of this.#losses) if (restricts && !this.#allowLoss) throw refusedLoss(loss);
    for (const message of this.#losses.keys()) warn({ code: 'loss', message });
  }
}
