import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { Random } from '../../src/pipeline/transmit/random.js';
import { xritFrames } from '../../src/products/xrit/frames.js';
import { ProductHost } from '../../src/service/products/product-host.js';
import { eventually } from '../support/cli.js';

it('takes pictures that end together one at a time, so that a slow disk does not pile them up', async () => {
  const raster = { width: 64, height: 64, colours: 1, pixels: new Uint8Array(64 * 64).fill(99) };
  const frames = Array.from(xritFrames({ pictures: [raster, raster, raster], startMs: 0, seed: 1 }), (frame) => ({
    seconds: 0,
    bytes: Uint8Array.from(frame),
  }));
  const atOnce = [];
  const said = new Set();
  let writing = 0;
  const store = {
    async writePicture() {
      atOnce.push(++writing);
      await sleep(100);
      writing--;
      return 'goes/disk_2';
    },
    writeFile: async () => undefined,
  };
  const host = new ProductHost({ id: 'dish', mode: 'hrit' }, store, {
    event: ({ message }) => said.add(message),
    picture() {},
  });
  host.push(frames, 0);
  await host.close();
  // A channel and a composite of each.
  expect(atOnce).toEqual([1, 1, 1, 1, 1, 1]);
  expect(host.status()).toMatchObject({ written: 6, lost: 0 });
  expect([...said]).toEqual(['Wrote the picture goes/disk_2.png.']);
});

it('writes a picture whose signal went as soon as it had begun', async () => {
  const raster = { width: 64, height: 400, colours: 1, pixels: new Random(1).bytes(64 * 400) };
  const frames = Array.from(xritFrames({ pictures: [raster], startMs: 0, seed: 1 }), (bytes) => ({
    seconds: 1,
    bytes,
  }));
  const store = { writePicture: async () => 'id' };
  const host = new ProductHost({ id: 'dish', mode: 'hrit' }, store, { event() {}, picture() {} });
  onTestFinished(() => host.close());
  // Two requests, one straight after the other: fill frames, and then the picture's first lines.
  host.push([...Array(256).fill(frames[0]), ...Array(250).fill(frames[0]), ...frames.slice(8, 14)], 1);
  await eventually(() => host.payload.packets > 0);
  host.push([], 400);
  await eventually(() => {
    host.tick();
    return host.status().written === 2;
  });
});
