import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkOutputs, openOutput } from '../../src/service/outputs/index.js';
import { encodeKiss } from '../../src/service/outputs/kiss.js';
import { phaselock, scratchFolder, serve } from '../support/cli.js';
import { capture, FIXTURES } from '../support/fixtures.js';

describe('the frames output', () => {
  async function record(path, ...frames) {
    const output = await openOutput({ type: 'frames', path });
    for (const hex of frames) output.frame({ seconds: 0, bytes: Buffer.from(hex, 'hex'), fields: {} });
    await output.close();
    return output.status();
  }

  it('writes bare frames back to back, into a folder that it makes', async () => {
    const path = join(scratchFolder(), 'goes', 'hrit.raw');
    expect(await record(path, '0001', 'c0ffee')).toEqual({ type: 'frames', target: path, bytes: 5, error: null });
    expect(readFileSync(path, 'hex')).toBe('0001c0ffee');
  });

  it('leaves a file that is there alone', async () => {
    const folder = scratchFolder();
    for (const hex of ['aa', 'bb']) await record(join(folder, 'hrit.raw'), hex);
    expect(['hrit.raw', 'hrit_000002.raw'].map((name) => readFileSync(join(folder, name), 'hex'))).toEqual([
      'aa',
      'bb',
    ]);
  });

  it('refuses at once a path that cannot work', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'file'), '');
    await expect(record(folder)).rejects.toThrow('is a folder');
    await expect(record(join(folder, 'file', 'below', 'hrit.raw'))).rejects.toThrow('not a folder');
  });
});

describe('an output and its mode', () => {
  it.each([
    ['dsr', ['files']],
    ['isdb-s', ['files', 'udp']],
    ['burst', ['files', 'kiss', 'frames', 'nanomsg']],
    ['ccsds', ['files', 'kiss', 'frames', 'nanomsg']],
    ['ax25', ['files', 'kiss', 'frames', 'nanomsg']],
  ])('%s takes only %j', (mode, fitting) => {
    for (const type of ['files', 'udp', 'kiss', 'frames', 'nanomsg']) {
      const check = () => checkOutputs({ receivers: [{ mode, outputs: [{ type }] }] });
      if (fitting.includes(type)) expect(check).not.toThrow();
      else expect(check).toThrow(`cannot be ${type}`);
    }
  });

  it.each([['check'], ['serve', '--port', '0', '--config']])(
    '%s refuses a misfit with its line',
    async (...command) => {
      const path = join(scratchFolder(), 'config.yaml');
      writeFileSync(
        path,
        'receivers:\n  - id: a\n    source: simulator\n    mode: dsr\n    outputs:\n      - { type: kiss }\n',
      );
      expect(await phaselock([...command, path])).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/line 6: .*kiss.*dsr.*Choose files/),
      });
    },
  );
});

it.skipIf(!FIXTURES)("gives a capture's frames to a file and to a KISS client, from the daemon", async () => {
  const folder = scratchFolder();
  const outputs = [
    { type: 'frames', path: join(folder, 'frames.raw') },
    { type: 'kiss', port: 0 },
  ];
  const receiver = {
    id: 'main',
    source: '-',
    format: 'cu8',
    sampleRate: '250k',
    mode: 'burst',
    symbolRate: '50k',
    outputs,
  };
  writeFileSync(join(folder, 'config.yaml'), JSON.stringify({ receivers: [receiver] }));
  const daemon = await serve(['--config', join(folder, 'config.yaml')]);
  const client = connect(Number((await daemon.status()).outputs[1].target.split(':')[1]), '127.0.0.1');
  await once(client, 'connect');
  daemon.child.stdin.end(capture('burst-qpsk_250k.cu8'));
  const frames = String(capture('burst-qpsk.frames'))
    .trim()
    .split('\n')
    .map((hex) => Buffer.from(hex, 'hex'));
  expect(Buffer.concat(await client.toArray())).toEqual(Buffer.concat(frames.map(encodeKiss)));
  await daemon.stop();
  expect(readFileSync(join(folder, 'frames.raw'))).toEqual(Buffer.concat(frames));
});
