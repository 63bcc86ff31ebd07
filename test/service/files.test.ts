import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { wavHeader } from '../../src/common/wav-header.js';
import { FileWriter } from '../../src/service/outputs/file-writer.js';
import { FilesOutput } from '../../src/service/outputs/files.js';
import { eventually, MAIN, scratchFolder, serve, start } from '../support/cli.js';
import { lacks } from '../support/fixtures.js';

const header = (dataBytes) => wavHeader({ channels: 2, sampleRate: 32000 }, dataBytes);

it('rolls over between writes, before the limit, into complete files that overwrite nothing', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'x_000002.wav'), 'kept');
  const writer = new FileWriter(join(folder, 'x.wav'), 'keep', header, 1000);
  const pieces = Array.from({ length: 12 }, (_, n) => Buffer.alloc(188, n));
  for (const [index, piece] of pieces.entries()) {
    writer.write(piece);
    if (index % 7 === 0) await writer.drained();
  }
  await writer.close();
  const files = ['x_000003.wav', 'x_000004.wav', 'x_000005.wav'].map((name) => readFileSync(join(folder, name)));
  expect(files.map((file) => [file.length - 44, file.readUInt32LE(40)])).toEqual(
    [5, 5, 2].map((n) => [188 * n, 188 * n]),
  );
  expect(Buffer.concat(files.map((file) => file.subarray(44)))).toEqual(Buffer.concat(pieces));
  expect(readFileSync(join(folder, 'x_000002.wav'), 'utf8')).toBe('kept');
  expect(writer).toMatchObject({ writtenBytes: 12 * 188, queuedBytes: 0, error: null });
});

it.skipIf(!existsSync('/dev/full'))('stops the whole output on a full disk, and says so', async () => {
  const folder = scratchFolder();
  symlinkSync('/dev/full', join(folder, 'frames.jsonl'));
  const output = await FilesOutput.open(folder, 'overwrite');
  output.frame({ seconds: 0, bytes: Buffer.from('00', 'hex'), fields: {} });
  await eventually(() =>
    expect(output.status()).toMatchObject({ bytes: 0, error: expect.stringContaining('disk is full') }),
  );
  output.chunk({ stream: { kind: 'ts', id: '4010' }, bytes: Buffer.alloc(188) });
  await output.close();
  expect(readdirSync(folder)).toEqual(['frames.jsonl']);
});

describe.skipIf(lacks('ffmpeg'))("the daemon's WAV files", () => {
  const played = (path) => execFileSync('ffmpeg', ['-v', 'error', '-i', path, '-f', 's16le', '-'], { maxBuffer: 1e8 });

  function configure() {
    const folder = scratchFolder();
    const receiver = { id: 'main', source: 'simulator', mode: 'dsr', outputs: [{ type: 'files', directory: folder }] };
    writeFileSync(join(folder, 'x.yaml'), JSON.stringify({ receivers: [receiver] }));
    return { config: join(folder, 'x.yaml'), wav: join(folder, 'ch01.wav') };
  }

  it('play after it was killed', async () => {
    const { config, wav } = configure();
    const daemon = await serve(['--config', config]);
    await eventually(() => statSync(wav).size > 40_000);
    await daemon.stop('SIGKILL');
    expect(played(wav).equals(readFileSync(wav).subarray(44))).toBe(true);
  });

  it('are complete when the disk takes no more, while reception goes on', async () => {
    const { config, wav } = configure();
    const limited = ['-c', 'ulimit -f 131; exec "$@"', 'sh', process.execPath, MAIN];
    const daemon = start('sh', [...limited, 'serve', '--config', config, '--port', '0']);
    const url = await eventually(() => /http:\S+/.exec(daemon.output.stdout)?.[0] ?? false);
    const status = async () => (await fetch(`${url}api/v1/receivers/main`)).json();
    await eventually(async () => expect((await status()).outputs[0].error).toContain('Cannot write'));
    const { payloadBytes } = await status();
    await eventually(async () => (await status()).payloadBytes > payloadBytes);
    await eventually(() => daemon.output.stderr.includes('Cannot write'));
    expect(await daemon.stop()).toMatchObject({ status: 0 });
    const file = readFileSync(wav);
    expect(file.length).toBeGreaterThan(20_000);
    expect(file.readUInt32LE(40)).toBe(file.length - 44);
    expect(played(wav).equals(file.subarray(44))).toBe(true);
  });
});
