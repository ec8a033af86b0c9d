import { jest } from '@jest/globals';
import { main } from '../src/cli/main.js';

/** Runs the command from its source in this process, so that a test can watch what it calls. */
export async function run(words) {
  const output = { stdout: '', stderr: '' };
  const spies = Object.keys(output).flatMap((name) => [
    jest.spyOn(process[name], 'write').mockImplementation((text) => Boolean((output[name] += text))),
    jest.spyOn(process[name], 'on').mockReturnThis(),
  ]);
  try {
    return { status: await main(['node', 'keyslot', ...words], '0.0.0'), ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}
