import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder, start } from '../support/cli.js';
import { capture, FIXTURES } from '../support/fixtures.js';
import { readText } from './support.js';

const sha256Of = (bytes) => createHash('sha256').update(bytes).digest('hex');

it('joins and unpacks recordings, keeps none that is wrong, and fetches none twice', async () => {
  const served = { a: 'one', b: 'two', 'c.gz': gzipSync('three'), changed: 'other' };
  const asked = [];
  const server = createServer(({ url }, response) => {
    const name = url.replace('/owner/name/c0ffee/', '');
    asked.push(name);
    response.writeHead(name in served ? 200 : 404).end(served[name]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  const folder = scratchFolder();
  const files = [
    { file: 'changed', paths: ['changed'], sha256: sha256Of('original') },
    { file: 'gone', paths: ['gone'], sha256: sha256Of('') },
    { file: 'joined', paths: ['a', 'b'], sha256: sha256Of('onetwo') },
    { file: 'unpacked', paths: ['c.gz'], sha256: sha256Of('three') },
  ];
  const list = join(folder, 'list.json');
  writeFileSync(list, JSON.stringify([{ repository: 'owner/name', commit: 'c0ffee', licence: 'MIT', files }]));
  const flags = ['--list', list, '--from', `http://127.0.0.1:${server.address().port}`];
  const run = () => start(process.execPath, ['scripts/fetch-recordings.js', folder, ...flags]).exited;

  const { status, stderr } = await run();
  expect(status).toBe(1);
  expect(stderr).toMatch(/changed was not fetched: its SHA-256 is .*\n.*gone was not fetched: .* answers 404/);
  expect(readdirSync(join(folder, 'captures'))).toEqual(['joined', 'unpacked']);
  expect(readText(join(folder, 'captures/joined'))).toBe('onetwo');

  Object.assign(served, { changed: 'original', gone: '' });
  asked.length = 0;
  expect(await run()).toMatchObject({ status: 0, stderr: '' });
  expect(asked).toEqual(['changed', 'gone']);
});

it.skipIf(!FIXTURES)('lists the checksums of the very files that the tests read', () => {
  const files = JSON.parse(readText('scripts/recordings.json')).flatMap((home) => home.files);
  expect(files.map(({ file }) => sha256Of(capture(file)))).toEqual(files.map(({ sha256 }) => sha256));
});
