import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { Decoder } from '../../src/index.js';
import { phaselock, scratchFolder, serve } from '../support/cli.js';
import { fixture, FIXTURES } from '../support/fixtures.js';
import { createGenerator } from '../support/link.js';

const greyOf = (path) => sharp(path).toColourspace('b-w').raw().toBuffer();

function picturesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.png'))
    .map((name) => ({
      path: join(folder, name),
      ...JSON.parse(readFileSync(join(folder, name.replace(/png$/, 'json')), 'utf8')),
    }));
}

async function decoded(...args) {
  const out = scratchFolder();
  const { status, stdout, stderr } = await phaselock(['decode', ...args, '--out', out, '--json']);
  expect(status, stderr).toBe(0);
  return { out, stderr, payload: JSON.parse(stdout).payload, pictures: picturesIn(out) };
}

it.each([
  ['lrpt', 'x_200k.cs8', 3],
  ['hrit', 'x_2400k.cs8', 0],
])('sends a PNG as %s and gets it back', async (mode, name, mostError) => {
  const [input, signal] = ['in.png', name].map((file) => join(scratchFolder(), file));
  const sent = Buffer.from(
    Array.from({ length: 1568 * 24 }, (_, n) => 128 + 100 * Math.sin((n % 1568) / 40 + Math.floor(n / 1568) / 9)),
  );
  await sharp(sent, { raw: { width: 1568, height: 24, channels: 1 } })
    .toColourspace('b-w')
    .toFile(input);
  await phaselock(['generate', '--mode', mode, '--input', input, '--esn0', '6', '--out', signal]);
  const { out, pictures, payload } = await decoded(signal, '--mode', mode);
  const channel = pictures.find(({ kind }) => kind === 'channel');
  expect(channel).toMatchObject({ version: 1, width: 1568, height: 24, receivedRatio: 1 });
  expect((await greyOf(channel.path)).filter((grey, n) => Math.abs(grey - sent[n]) > mostError)).toHaveLength(0);
  expect(payload.pictures).toBe(pictures.length);
  if (mode !== 'lrpt') return;
  // Its own file of frames, cut short, gives what it has.
  const cut = join(out, 'cut.bin');
  writeFileSync(cut, readFileSync(join(out, 'frames.cadu')).subarray(0, -3000));
  const again = await decoded(cut, '--mode', 'lrpt', '--format', 'cadu');
  expect([again.payload.frames, again.pictures.length]).toEqual([payload.frames - 3, pictures.length]);
  expect(again.stderr).toContain('ends within a frame');
});

it.each([
  [
    ['generate', '--mode', 'lrpt', '--input', 'package.json', '--out', '-', '--format', 'cs8'],
    2,
    'cannot be read as a picture',
  ],
  [['decode', 'x.cadu', '--mode', 'dsr'], 2, 'Choose the mode lrpt or hrit'],
  [['decode', 'LICENSE', '--mode', 'hrit', '--format', 'cadu'], 3, 'No HRIT frames in this file'],
  [['decode', 'x.cadu', '--satellite', 'metoer'], 2, 'Did you mean meteor'],
])('explains %j', async (args, exit, message) => {
  const { status, stderr } = await phaselock(args[0] === 'decode' ? [...args, '--out', scratchFolder()] : args);
  expect([status, stderr]).toEqual([exit, expect.stringContaining(message)]);
});

it('shows the picture that is arriving, writes it on SIGTERM, and lists it after a restart', async () => {
  const args = ['simulator', '--mode', 'lrpt', '--directory', scratchFolder()];
  const first = await serve(args);
  await first.until(({ pictures }) => pictures.arriving?.height >= 16);
  const preview = await first.request('/api/v1/receivers/main/arriving.png');
  expect(await sharp(Buffer.from(await preview.arrayBuffer())).metadata()).toMatchObject({ format: 'png' });
  expect(await first.get('/api/v1/pictures')).toEqual([]);
  expect((await first.stop()).status).toBe(0);
  const listed = await (await serve(args)).get('/api/v1/pictures');
  expect(listed.map(({ kind }) => kind)).toEqual(['composite', 'channel', 'channel', 'channel']);
});

it('gives pictures from the library', () => {
  const decoder = new Decoder({ mode: 'lrpt', format: 'cs8', sampleRate: 200e3 });
  decoder.push(createGenerator({ mode: 'lrpt', sampleRate: 200e3, channel: { esn0Db: 8 } }).record(4));
  expect(decoder.arriving(100).raster.width).toBeLessThanOrEqual(100);
  const { pictures } = decoder.finish();
  expect(pictures.map(({ facts }) => facts.kind).sort()).toEqual(['channel', 'channel', 'channel', 'composite']);
  expect(decoder.status().payload).toMatchObject({ satellite: 'simulated', pictures: 4 });
});

describe.skipIf(!FIXTURES)('from the air', () => {
  it('goes-16.vcdu gives its full disk, to the bit', async () => {
    const { pictures, payload } = await decoded(fixture('captures/weather/goes-16.vcdu'), '--satellite', 'goes');
    const disk = await greyOf(pictures.find(({ kind }) => kind === 'channel').path);
    expect(createHash('sha256').update(disk).digest('hex')).toBe(
      '41457668f760ca9b3647e02d91b679f07a9f686f333a29380c1ac559b25bac35',
    );
    expect([pictures.map(({ kind }) => kind).sort(), payload.files]).toEqual([['channel', 'chart', 'composite'], 3]);
  });
});

it('says so when frames give no picture', async () => {
  const frames = join(scratchFolder(), 'fill.vcdu');
  writeFileSync(frames, Buffer.concat(Array(20).fill(Buffer.concat([Buffer.of(0x40, 0x3f), Buffer.alloc(890)]))));
  const { status, stderr } = await phaselock(['decode', frames, '--satellite', 'meteor', '--out', scratchFolder()]);
  expect([status, stderr]).toEqual([0, 'No picture came of these frames. They are too few, or they are not LRPT.\n']);
});

it.each([
  [['identify', 'pass.cadu'], /demodulated already \(cadu\).*decode, with --satellite meteor or goes/],
  [['identify', 'pass.s'], /demodulated already \(soft\).*--satellite meteor\./],
  [['decode', 'x_1024k.cu8', '--satellite', 'meteor', '--satellite', 'orbcomm', '--out', 'x'], /one --satellite/],
])('names the way on from %j', async (args, message) => {
  expect(await phaselock(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

it('offers the formats of frames only to commands that read them', async () => {
  expect((await phaselock(['decode', '--help'])).stdout).toContain('cadu');
  expect((await phaselock(['identify', '--help'])).stdout).not.toContain('cadu');
});
