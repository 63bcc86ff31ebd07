import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/pipeline/transmit/random.js';
import { xritFrames } from '../../src/products/xrit/frames.js';
import { encodePng } from '../../src/service/archive/image-codec.js';
import { ProductWriter } from '../../src/service/products/product-writer.js';
import { eventually, MAIN, scratchFolder, serve, start } from '../support/cli.js';

const noise = (side) => ({ width: side, height: side, colours: 1, pixels: new Random(1).bytes(side * side) });
const LISTENER = { written() {}, warn() {} };

describe('a daemon whose files may not grow', () => {
  const sent = noise(200);

  /** Plays a picture to a daemon, and resolves when the disk has refused its last byte. */
  async function refused() {
    const [directory, source] = [scratchFolder(), join(scratchFolder(), 'x.vcdu')];
    writeFileSync(source, Buffer.concat([...xritFrames({ pictures: [sent], startMs: 0, seed: 1 })]));
    const args = [source, '--mode', 'hrit', '--directory', directory];
    const limit = `--fsize=${(await encodePng(sent)).length - 1}:unlimited`;
    const daemon = start('prlimit', [limit, process.execPath, MAIN, 'serve', ...args, '--port', '0']);
    const url = await eventually(() => /http:\S+/.exec(daemon.output.stdout)?.[0] ?? false);
    const status = async () => (await fetch(`${url}api/v1/receivers/main`)).json();
    await eventually(async () =>
      expect(await status()).toMatchObject({
        state: 'ended',
        warnings: [expect.stringContaining('Cannot write pictures')],
      }),
    );
    const pngs = () => readdirSync(directory, { recursive: true }).filter((name) => name.endsWith('.png'));
    return { daemon, directory, status, pngs };
  }

  it('keeps no PNG that was cut short, writes it when there is room, and has it after being killed', async () => {
    const { daemon, directory, status, pngs } = await refused();
    expect(pngs()).toEqual([]);
    execFileSync('prlimit', ['--pid', String(daemon.child.pid), '--fsize=unlimited']);
    await eventually(async () => expect(await status()).toMatchObject({ warnings: [], pictures: { written: 2 } }));
    await daemon.stop('SIGKILL');

    const again = await serve(['simulator', '--mode', 'lrpt', '--directory', directory]);
    const listed = await again.get('/api/v1/pictures');
    expect([listed.map(({ kind }) => kind), pngs().length]).toEqual([['composite', 'channel'], 2]);
    const png = Buffer.from(await (await again.request(listed[1].url)).arrayBuffer());
    expect((await sharp(png).toColourspace('b-w').raw().toBuffer()).equals(sent.pixels)).toBe(true);
  });

  it('says what it loses when it is stopped before there is room', async () => {
    const { daemon, directory } = await refused();
    const { stdout, stderr } = await daemon.stop();
    expect(stdout + stderr).toContain('never took 2 of the pictures and files');
    expect(readdirSync(directory, { recursive: true }).filter((name) => /\.(png|json|part)$/.test(name))).toEqual([]);
  });
});

describe('what the disk has refused', () => {
  const text = (path) => ({ path, bytes: Uint8Array.of(1), chart: null });

  it('is all written, with what came while it was being written', async () => {
    const written = [];
    let attempts = 0;
    const store = {
      async writeFile(_receiver, path) {
        if (++attempts === 1) throw new Error('Full');
        if (attempts === 2) await writer.addFile(text('b'));
        written.push(path);
      },
    };
    const writer = new ProductWriter('dish', store, LISTENER);
    await writer.addFile(text('a'));
    await writer.retry();
    expect([writer.error, written]).toEqual([null, ['a', 'b']]);
  });

  it('is held without its pixels, which the limit does not count', async () => {
    const writer = new ProductWriter('dish', { writePicture: () => Promise.reject(new Error('Full')) }, LISTENER);
    const raster = new WeakRef(noise(50));
    await writer.addPicture({ facts: { receivedRatio: 1 }, path: 'chart', raster: raster.deref() });
    await yieldTurn();
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    expect([writer.error, raster.deref()?.width]).toEqual([expect.stringContaining('Full'), undefined]);
  });
});
