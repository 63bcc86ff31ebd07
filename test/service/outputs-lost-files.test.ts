import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { wavHeader } from '../../src/common/wav-header.js';
import { openOutput } from '../../src/service/outputs/index.js';
import { eventually, MAIN, scratchFolder, start } from '../support/cli.js';

const AUDIO = { channels: 2, sampleRate: 32000 };
const wavOf = (text) => Buffer.concat([wavHeader(AUDIO, text.length), Buffer.from(text)]);

describe.each([
  {
    name: 'ch01.wav',
    next: 'ch01_000002.wav',
    config: (directory) => ({ type: 'files', directory }),
    send: (output, bytes) => output.chunk({ stream: { kind: 'audio', id: '01', audio: AUDIO }, bytes }),
    fileOf: wavOf,
  },
  {
    name: 'hrit.raw',
    next: 'hrit_000002.raw',
    config: (directory) => ({ type: 'frames', path: join(directory, 'hrit.raw') }),
    send: (output, bytes) => output.frame({ seconds: 0, bytes, fields: {} }),
    fileOf: (text) => Buffer.from(text),
  },
])('the output that writes $name', ({ name, next, config, send, fileOf }) => {
  async function started() {
    const folder = join(scratchFolder(), 'out');
    const output = await openOutput(config(folder));
    onTestFinished(() => output.close());
    send(output, Buffer.from('old.'));
    await eventually(() => output.status().bytes === 4);
    const finish = async () => {
      send(output, Buffer.from('new data'));
      await output.close();
      expect(output.status()).toMatchObject({ bytes: 12, error: null });
    };
    return { folder, path: join(folder, name), output, finish };
  }

  it.each([
    ['deleted', ({ path }) => rmSync(path)],
    ['deleted', ({ folder }) => rmSync(folder, { recursive: true })],
    ['moved', ({ path }) => renameSync(path, `${path}.1`), ({ path }) => `${path}.1`],
    ['moved', ({ folder }) => renameSync(folder, `${folder}.1`), ({ folder }) => join(`${folder}.1`, name)],
    ['emptied', ({ path }) => truncateSync(path)],
  ])('loses nothing that comes after it was %s, and says so (%#)', async (fate, interfere, movedTo) => {
    const run = await started();
    interfere(run);
    await run.finish();
    expect(readFileSync(run.path)).toEqual(fileOf('new data'));
    if (movedTo) expect(readFileSync(movedTo(run))).toEqual(fileOf('old.'));
    expect(run.output.notice()).toContain(`${name} was ${fate}`);
  });

  it('leaves alone a file that another program has written to', async () => {
    const { folder, path, finish } = await started();
    appendFileSync(path, 'theirs');
    const theirs = readFileSync(path);
    await finish();
    expect([readFileSync(path), readFileSync(join(folder, next))]).toEqual([theirs, fileOf('new data')]);
  });

  it('keeps its file when it is reopened in place', async () => {
    const { folder, path, output, finish } = await started();
    output.reopen();
    await finish();
    expect([readdirSync(folder), readFileSync(path), output.notice()]).toEqual([[name], fileOf('old.new data'), null]);
  });

  it('lets go of a deleted file while nothing comes, so that its space is free', async () => {
    const { path } = await started();
    const linkOf = (descriptor) => {
      try {
        return readlinkSync(`/proc/self/fd/${descriptor}`);
      } catch {
        return '';
      }
    };
    const held = () => readdirSync('/proc/self/fd').some((descriptor) => linkOf(descriptor).startsWith(path));
    expect(held()).toBe(true);
    rmSync(path);
    await eventually(() => !held());
  });
});

it('numbers files in the order of time, whichever old ones are deleted', async () => {
  const folder = scratchFolder();
  const run = async (text) => {
    const output = await openOutput({ type: 'frames', path: join(folder, 'hrit.raw') });
    output.frame({ seconds: 0, bytes: Buffer.from(text), fields: {} });
    await output.close();
  };
  const sorted = () =>
    readdirSync(folder)
      .sort()
      .map((name) => readFileSync(join(folder, name), 'utf8'))
      .join('');
  for (const text of 'abc') await run(text);
  expect(sorted()).toBe('abc');
  for (const name of ['hrit.raw', 'hrit_000002.raw']) rmSync(join(folder, name));
  await run('d');
  writeFileSync(join(folder, 'hrit_000999.raw'), 'e');
  await run('f');
  expect(sorted()).toBe('cdef');
});

it('resumes when there is room again, with whole frames', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'frames.raw');
  const receiver = {
    id: 'main',
    source: 'simulator',
    mode: 'ccsds',
    symbolRate: '50k',
    outputs: [{ type: 'frames', path }],
  };
  writeFileSync(join(folder, 'x.yaml'), JSON.stringify({ receivers: [receiver] }));
  const command = [process.execPath, MAIN, 'serve', '--config', join(folder, 'x.yaml'), '--port', '0'];
  const daemon = start('prlimit', ['--fsize=2000:unlimited', ...command]);
  const url = await eventually(() => /http:\S+/.exec(daemon.output.stdout)?.[0] ?? false);
  const status = async () => (await (await fetch(`${url}api/v1/receivers/main`)).json()).outputs[0];
  await eventually(async () =>
    expect(await status()).toMatchObject({ bytes: 2 * 892, error: expect.stringContaining('Cannot write') }),
  );
  execFileSync('prlimit', ['--pid', String(daemon.child.pid), '--fsize=unlimited']);
  await eventually(async () => (await status()).bytes > 4 * 892);
  expect((await status()).error).toBe(null);
  await daemon.stop();
  expect([readFileSync(path).length % 892, readdirSync(folder)]).toEqual([0, ['frames.raw', 'x.yaml']]);
});
