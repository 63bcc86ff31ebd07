import { once } from 'node:events';
import { connect } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { openOutput } from '../../src/service/outputs/index.js';
import { encodeKiss } from '../../src/service/outputs/kiss.js';
import { eventually } from '../support/cli.js';

const open = (port = 0) => openOutput({ type: 'kiss', host: '127.0.0.1', port });
const portOf = (output) => Number(output.status().target.split(':')[1]);

async function join(output) {
  const before = output.clients.size;
  const client = connect(portOf(output), '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => client.destroy());
  await eventually(() => output.clients.size > before);
  return client;
}

it('escapes as KISS does', () => {
  expect(encodeKiss(Buffer.from('01c0dbdcdd', 'hex')).toString('hex')).toBe('c00001dbdcdbdddcddc0');
});

it('never lets a byte of the frame end it', () => {
  const bytes = fc.array(fc.oneof(fc.constantFrom(0xc0, 0xdb, 0xdc, 0xdd), fc.nat(255)));
  const property = fc.property(bytes, (frame) => {
    const [, inside, ...rest] = encodeKiss(Buffer.from(frame)).toString('latin1').split('\xc0');
    const unescaped = inside.replace(/\xdb(.)/gs, (_, code) => ({ '\xdc': '\xc0', '\xdd': '\xdb' })[code]);
    expect([[...Buffer.from(unescaped, 'latin1')], rest]).toEqual([[0, ...frame], ['']]);
  });
  fc.assert(property, { seed: 1 });
});

it('gives every client the frames that came while it was there', async () => {
  const output = await open();
  output.frame({ seconds: 0, bytes: Buffer.from('01', 'hex'), fields: {} });
  const early = await join(output);
  output.frame({ seconds: 0, bytes: Buffer.from('02', 'hex'), fields: {} });
  const late = await join(output);
  output.frame({ seconds: 0, bytes: Buffer.from('c0', 'hex'), fields: {} });
  const heard = Promise.all([early, late].map(async (client) => Buffer.concat(await client.toArray()).toString('hex')));
  await output.close();
  expect(await heard).toEqual(['c00002c0c000dbdcc0', 'c000dbdcc0']);
  expect(output.status()).toMatchObject({ bytes: 2, error: null });
});

it('lets a client that stops reading, sends rubbish or vanishes cost only itself', async () => {
  const output = await open();
  const [stalled, noisy, vanishing, reader] = [
    await join(output),
    await join(output),
    await join(output),
    await join(output),
  ];
  noisy.resume().write(Buffer.alloc(2 ** 20, 0xc0));
  reader.resume();
  vanishing.resetAndDestroy();
  await eventually(() => output.clients.size === 3);
  const frameBytes = 16 * 1024;
  let sentBytes = 0;
  while (output.clients.size === 3 && sentBytes < 64 * 2 ** 20) {
    output.frame({ seconds: 0, bytes: Buffer.from('55'.repeat(frameBytes), 'hex'), fields: {} });
    sentBytes += frameBytes + 3;
    while (Math.min(reader.bytesRead, noisy.bytesRead) < sentBytes) await nextTurn();
  }
  expect(output.clients.size).toBe(2);
  await once(stalled.resume(), 'close');
  expect([stalled.bytesRead < sentBytes, reader.bytesRead]).toEqual([true, sentBytes]);
  await output.close();
});

it('closes although a client does not, and refuses a port that is taken', async () => {
  const output = await open();
  (await join(output)).allowHalfOpen = true;
  await expect(open(portOf(output))).rejects.toThrow(/in use.*kiss output's port/);
  await output.close();
  await (await open(portOf(output))).close();
});
