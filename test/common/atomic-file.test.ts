import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { writeFileAtomically } from '../../src/common/atomic-file.js';
import { scratchFolder } from '../support/cli.js';

it('leaves one whole version of writes that overlap', async () => {
  const path = join(scratchFolder(), 'new', 'file');
  const versions = ['a', 'b', 'c'].map((letter) => letter.repeat(2 ** 20));
  await Promise.all(versions.map((text) => writeFileAtomically(path, text)));
  expect(versions.includes(readFileSync(path, 'utf8'))).toBe(true);
});

it('leaves nothing behind when it fails', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'taken'));
  await expect(writeFileAtomically(join(folder, 'taken'), 'x')).rejects.toThrow();
  expect(readdirSync(folder)).toEqual(['taken']);
});
