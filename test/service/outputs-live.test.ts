import { once } from 'node:events';
import { constants, openSync, rmSync } from 'node:fs';
import { connect, Socket } from 'node:net';
import { execFileSync } from 'node:child_process';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openOutput } from '../../src/service/outputs/index.js';
import { namedPipe } from '../drivers/recordings/forms.js';
import { eventually, start } from '../support/cli.js';
import { lacks } from '../support/fixtures.js';

const frameOf = (number, length = 892) => Buffer.alloc(length, number);
const send = (output, bytes) => output.frame({ seconds: 0, bytes, fields: {} });

async function open(config) {
  const output = await openOutput(config);
  onTestFinished(() => output.close());
  return output;
}

describe('the nanomsg output', () => {
  const SUBSCRIBER = '0053500000210000';
  const publisher = () => open({ type: 'nanomsg', host: '127.0.0.1', port: 0 });

  async function subscribe(output, greeting = SUBSCRIBER) {
    const client = connect(Number(output.status().target.split(':')[1]), '127.0.0.1').on('error', () => undefined);
    onTestFinished(() => client.destroy());
    client.write(greeting, 'hex');
    await once(client, 'readable');
    return client;
  }

  it('greets as a publisher, and puts its length before each frame', async () => {
    const output = await publisher();
    const client = await subscribe(output);
    send(output, Buffer.from('c0ffee', 'hex'));
    const [pieces] = await Promise.all([client.toArray(), output.close()]);
    expect(Buffer.concat(pieces).toString('hex')).toBe('0053500000200000' + '0000000000000003c0ffee');
  });

  it('cuts off what is no subscriber, and one that stalls, and says so', async () => {
    const output = await publisher();
    await once((await subscribe(output, Buffer.from('GET / HTTP/1.1').toString('hex'))).resume(), 'close');
    expect(output.notice()).toContain('is not a subscriber');
    await subscribe(output);
    for (let count = 0; count < 600; count++) send(output, frameOf(0, 2 ** 16));
    expect([output.notice(), output.status().error]).toEqual([expect.stringContaining('did not keep up'), null]);
  });

  it.skipIf(lacks('nanocat'))('gives nanocat every frame', async () => {
    const output = await publisher();
    const nanocat = start('nanocat', ['--sub', '--connect', `tcp://${output.status().target}`, '--hex']);
    await eventually(() => output.clients.size === 1);
    const frames = Array.from({ length: 300 }, (_, number) => frameOf(number));
    for (const frame of frames) send(output, frame);
    await output.close();
    const lines = () => nanocat.output.stdout.replace(/\\x|"/g, '').trim().split('\n');
    await eventually(() => expect(lines()).toEqual(frames.map((frame) => frame.toString('hex'))));
  });
});

describe('the frames output into a named pipe', () => {
  function readerOf(path) {
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const reader = new Socket({ fd, readable: true, writable: false });
    onTestFinished(() => reader.destroy());
    return reader;
  }

  async function receive(output, path, frame) {
    const reader = readerOf(path);
    send(output, frame);
    expect((await once(reader, 'data'))[0]).toEqual(frame);
    return reader;
  }

  it('serves readers that come and go', async () => {
    const path = namedPipe('frames');
    const output = await open({ type: 'frames', path });
    send(output, frameOf(1));
    expect(output.notice()).toContain('Nothing is reading');
    await once((await receive(output, path, frameOf(2))).destroy(), 'close');
    send(output, frameOf(3));
    await receive(output, path, frameOf(4));
    expect([output.notice(), output.status()]).toEqual([
      null,
      { type: 'frames', target: path, bytes: 2 * 892, error: null },
    ]);
  });

  it('follows a pipe that is made anew', async () => {
    const path = namedPipe('frames');
    const output = await open({ type: 'frames', path });
    await receive(output, path, frameOf(1));
    rmSync(path);
    output.reopen();
    await eventually(() => expect(output.status().error).toContain('no such file'));
    execFileSync('mkfifo', [path]);
    await receive(output, path, frameOf(2));
    expect(output.status().error).toBe(null);
  });

  it('drops whole frames for a reader that stalls', async () => {
    const path = namedPipe('frames');
    const output = await open({ type: 'frames', path });
    const reader = readerOf(path);
    const length = 100_003;
    for (let number = 0; number < 250; number++) send(output, frameOf(number, length));
    expect(output.status().error).toContain('does not keep up');
    const reading = reader.toArray();
    await eventually(() => output.status().bytes > 16 * 2 ** 20);
    await output.close();
    const bytes = Buffer.concat(await reading);
    const count = bytes.length / length;
    expect(count).toBeLessThan(200);
    expect(bytes.equals(Buffer.concat(Array.from({ length: count }, (_, number) => frameOf(number, length))))).toBe(
      true,
    );
  });

  it('closes although its reader does not read', async () => {
    const path = namedPipe('frames');
    const output = await open({ type: 'frames', path });
    readerOf(path);
    send(output, frameOf(1, 2 ** 20));
    await output.close();
    expect(output.status().bytes).toBe(0);
  });
});
