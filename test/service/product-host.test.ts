import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { xritFrames } from '../../src/products/xrit/frames.js';
import { ProductHost } from '../../src/service/products/product-host.js';

it('takes pictures that end together one at a time, so that a slow disk does not pile them up', async () => {
  const raster = { width: 64, height: 64, colours: 1, pixels: new Uint8Array(64 * 64).fill(99) };
  const frames = Array.from(xritFrames({ pictures: [raster, raster, raster], startMs: 0, seed: 1 }), (frame) => ({
    seconds: 0,
    bytes: Uint8Array.from(frame),
  }));
  const atOnce = [];
  let writing = 0;
  const store = {
    async writePicture() {
      atOnce.push(++writing);
      await sleep(100);
      writing--;
    },
    writeFile: async () => undefined,
  };
  const host = new ProductHost({ id: 'dish', mode: 'hrit' }, store, { event() {}, picture() {} });
  host.push(frames, 0);
  await host.close();
  // A channel and a composite of each.
  expect(atOnce).toEqual([1, 1, 1, 1, 1, 1]);
  expect(host.status()).toMatchObject({ written: 6, lost: 0 });
});
