import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UsageError } from '../../../src/common/errors.js';
import { parseSigmf } from '../../../src/drivers/recordings/sigmf.js';
import { scratchFolder } from '../../support/cli.js';
import { readAll, save, sigmfMeta } from './forms.js';

const SAMPLES = Buffer.of(1, 2, 3, 4, 5, 6, 7, 8);

it.each(['a.b_250k.sigmf-meta', 'a.b_250k.sigmf-data', 'a.b_250k'])(
  'opens SigMF as %s, and trusts it over the name',
  async (name) => {
    const folder = scratchFolder();
    const meta = `\uFEFF${sigmfMeta('ci16_le', 1e6, {}, [{ 'core:frequency': 137.5e6 }])}`;
    save(folder, { 'a.b_250k.sigmf-meta': meta, 'a.b_250k.sigmf-data': SAMPLES });
    expect(await readAll(join(folder, name))).toMatchObject({
      format: 'cs16',
      sampleRate: 1e6,
      frequency: 137.5e6,
      bytes: SAMPLES,
    });
  },
);

it('takes a description for the file that it names, less its header and trailer, and for no other', async () => {
  const folder = scratchFolder();
  const meta = sigmfMeta('cu8', 1e6, { 'core:dataset': 'x.cu8', 'core:trailing_bytes': 2 }, [
    { 'core:header_bytes': 4 },
  ]);
  save(folder, { 'x.sigmf-meta': meta, 'x.cu8': SAMPLES, 'x.cs8': SAMPLES });
  for (const name of ['x.cu8', 'x.sigmf-meta', 'x'])
    expect((await readAll(join(folder, name))).bytes).toEqual(Buffer.of(5, 6));
  await expect(readAll(join(folder, 'x.cs8'))).rejects.toThrow('--sample-rate');
});

it.each([
  ['{"global": {"core:da', 'not JSON'],
  ['[]', 'no "global"'],
  [sigmfMeta('cu16_le', 1e6), 'core:datatype is "cu16_le"'],
  [sigmfMeta('ci16', 1e6), '_le or _be'],
  [sigmfMeta('cu8', undefined), '--sample-rate'],
  [sigmfMeta('cu8', '2,4M'), 'core:sample_rate cannot be "2,4M"'],
  [sigmfMeta('cu8', -1), 'core:sample_rate cannot be -1'],
  [sigmfMeta('cu8', 1e300), '1 GS/s'],
  [sigmfMeta('cu8', 1e6, { 'core:num_channels': 2 }), 'one channel'],
  [sigmfMeta('cu8', 1e6, { 'core:dataset': '../x' }), 'same folder'],
  [sigmfMeta('cu8', 1e6, { 'core:dataset': 'gone.cu8' }), 'gone.cu8: there is no such file'],
  [sigmfMeta('cu8', 1e6, {}, [{ 'core:header_bytes': 1e15 }]), 'more than the file holds'],
  [sigmfMeta('cu8', 1e6, {}, [{}, { 'core:header_bytes': 4 }]), 'headers among its samples'],
])('refuses the description %s', async (meta, message) => {
  const reading = readAll(save(scratchFolder(), { 'x.sigmf-meta': meta, 'x.sigmf-data': SAMPLES }));
  await expect(reading).rejects.toThrow(UsageError);
  await expect(reading).rejects.toThrow(message);
});

it('refuses a description of 8 GB without reading it', async () => {
  const path = save(scratchFolder(), { 'x.sigmf-meta': '' });
  truncateSync(path, 8e9);
  await expect(readAll(path)).rejects.toThrow('over 16 MiB');
});

it('gives sound figures or a sentence, whatever the fields hold', () => {
  const anything = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.nat());
  const some = (...keys) =>
    fc.record(Object.fromEntries(keys.map((key) => [`core:${key}`, anything])), { requiredKeys: [] });
  const datatype = fc.oneof(fc.constantFrom('cu8', 'rf32_be'), anything);
  const captures = fc.oneof(
    fc.array(fc.oneof(some('frequency', 'header_bytes'), anything), { maxLength: 2 }),
    anything,
  );
  const property = fc.property(
    datatype,
    some('sample_rate', 'dataset', 'trailing_bytes'),
    captures,
    (type, global, list) => {
      let header;
      try {
        header = parseSigmf(sigmfMeta(type, 1e6, global, list), 'x');
      } catch (error) {
        return error instanceof UsageError && !/\p{Cc}/u.test(error.message);
      }
      const { sampleRate = 0, frequency = 0, headerBytes, trailingBytes } = header;
      return [sampleRate, frequency, headerBytes, trailingBytes].every((value) => Number.isFinite(value) && value >= 0);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
