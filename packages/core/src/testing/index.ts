import { messageOf } from '../errors.js';
import { ENCODING_PROMISES } from './encodings.js';
import { FILE_PROMISES } from './files.js';
import { REPORT_PROMISES } from './reports.js';
import { SAFETY_PROMISES } from './safety.js';
import { SIGNATURE_PROMISES } from './signatures.js';
import { type ConformanceOptions, loadSubject } from './subject.js';
import { WRITER_PROMISES } from './writers.js';

export type { ConformanceOptions };

/** One test, for any runner: `test(name, run)`. */
export interface ConformanceTest {
  /** The promise, which completes "The pack …". */
  readonly name: string;
  /** Rejects, naming the promise and the sample, if the pack breaks it. */
  readonly run: () => Promise<void>;
}

/** The tests that every pack should pass. Those for slots that it leaves empty pass with nothing to do. */
export function conformanceTests(options: ConformanceOptions): ConformanceTest[] {
  return [
    ...ENCODING_PROMISES,
    ...WRITER_PROMISES,
    ...REPORT_PROMISES,
    ...SAFETY_PROMISES,
    ...SIGNATURE_PROMISES,
    ...FILE_PROMISES,
  ].map((expectation) => ({
    name: expectation.promise,
    async run() {
      try {
        await expectation.test(await loadSubject(options));
      } catch (error) {
        throw new Error(`Broken promise: the pack ${expectation.promise}. ${messageOf(error)}`, {
          cause: error,
        });
      }
    },
  }));
}
