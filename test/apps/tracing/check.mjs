import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { nodeFileTrace } from '@vercel/nft';

const { fileList } = await nodeFileTrace(['create.mjs']);
const deployed = mkdtempSync(join(tmpdir(), 'keyslot-traced-'));
try {
  for (const file of fileList) cpSync(file, join(deployed, file));
  assert.equal(execFileSync(process.execPath, ['create.mjs'], { cwd: deployed, encoding: 'utf8' }), 'done\n');
} finally {
  rmSync(deployed, { recursive: true });
}
