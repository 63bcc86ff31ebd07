import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { Random } from '../../src/pipeline/transmit/random.js';
import { xritFrames } from '../../src/products/xrit/frames.js';
import { phaselock, scratchFolder } from '../support/cli.js';

it('gives the lines that a file of HRIT frames has, when it is cut within a frame', async () => {
  const sent = { width: 200, height: 200, colours: 1, pixels: new Random(1).bytes(200 * 200) };
  const [out, source] = [scratchFolder(), join(scratchFolder(), 'x.vcdu')];
  const frames = Buffer.concat([...xritFrames({ pictures: [sent], startMs: 0, seed: 1 })]);
  writeFileSync(source, frames.subarray(0, (8 + 25) * 892 + 301));
  const { status, stderr } = await phaselock(['decode', source, '--mode', 'hrit', '--out', out]);
  expect([status, stderr]).toEqual([0, expect.stringContaining('ends within a frame')]);

  const path = readdirSync(out, { recursive: true }).find((name) => name.endsWith('channel-2.png'));
  const got = await sharp(join(out, path)).toColourspace('b-w').raw().toBuffer();
  // Behind 8 fill frames, 25 hold 22,100 bytes. A line of noise takes 221 with its options, header and CRC.
  const lines = 99;
  expect(got.subarray(0, 200 * lines).equals(sent.pixels.subarray(0, 200 * lines))).toBe(true);
  expect(got.subarray(200 * (lines + 1)).some((grey) => grey > 0)).toBe(false);
});
