import { once } from 'node:events';
import { connect } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../src/api/limits.js';
import { eventually } from '../support/cli.js';
import { AUDIO, MAIN, stubDaemon, TELEVISION } from './daemon.js';

/** Far more than the kernel's buffers and the daemon's backlog hold together. */
const PLENTY_BYTES = 64 * 2 ** 20;
const PIECE_BYTES = 32 * 1024;

describe('the stated limits', () => {
  it('refuses a large body', async () => {
    const reply = await (
      await stubDaemon()
    ).ask(MAIN, { method: 'PATCH', body: { gain: 'x'.repeat(LIMITS.bodyBytes) } });
    expect(reply).toMatchObject({ status: 413, json: { message: expect.stringContaining('4096 bytes') } });
  });

  it('refuses changes that come too fast, and goes on reading', async () => {
    const api = await stubDaemon();
    const replies = await Promise.all(
      Array.from({ length: 3 * LIMITS.changes }, () => api.ask(`${MAIN}/reset`, { method: 'POST' })),
    );
    const refused = replies.filter(({ status }) => status === 429);
    expect(refused[0]).toMatchObject({
      headers: { 'retry-after': expect.any(String) },
      text: expect.stringContaining('Try again in'),
    });
    expect(api.receiver.resets).toBe(replies.length - refused.length);
    expect(api.receiver.resets).toBeGreaterThanOrEqual(LIMITS.changes);
    expect((await api.ask(MAIN)).status).toBe(200);
  });

  it('refuses one stream client too many, until another leaves', async () => {
    const api = await stubDaemon();
    // A refused request must not keep a place.
    expect((await api.ask(`${MAIN}/audio/09.wav`)).status).toBe(404);
    expect((await api.connect(`${MAIN}/stream?topics=x`)).status).toBe(400);
    const player = await api.open(`${MAIN}/audio/01.wav`);
    const pages = await Promise.all(
      Array.from({ length: LIMITS.streamClients - 1 }, () => api.connect(`${MAIN}/stream`)),
    );
    expect(new Set(pages.map(({ status }) => status))).toEqual(new Set([101]));
    expect(await api.connect(`${MAIN}/stream`)).toMatchObject({
      status: 503,
      text: expect.stringContaining('256 stream clients'),
    });
    expect((await api.ask(`${MAIN}/ts/40a0.ts`)).status).toBe(503);
    expect((await api.ask(MAIN)).status).toBe(200);
    for (const leave of [() => player.destroy(), () => pages[0].socket.close()]) {
      leave();
      await eventually(async () => (await api.connect(`${MAIN}/stream`)).status === 101);
    }
  });

  it('closes a WebSocket that sends a large message, and answers a ping', async () => {
    const { socket } = await (await stubDaemon()).connect(`${MAIN}/stream`);
    socket.send('ignored');
    socket.ping('hello');
    expect(String((await once(socket, 'pong'))[0])).toBe('hello');
    socket.send(Buffer.alloc(LIMITS.messageBytes + 1));
    expect((await once(socket, 'close'))[0]).toBe(1009);
  });

  it('forgets a stream that was asked for behind another on one connection', async () => {
    const { port, receiver } = await stubDaemon();
    const socket = connect(port, '127.0.0.1');
    socket.write(`GET ${MAIN}/audio/01.wav HTTP/1.1\r\nHost: localhost\r\n\r\n`.repeat(2));
    await eventually(() => receiver.subscribers('chunk') === 2);
    socket.destroy();
    await eventually(() => expect(receiver.subscribers('chunk')).toBe(0));
  });
});

describe('a client that never reads', () => {
  it.each([
    ['audio/01.wav', AUDIO, 44],
    ['ts/40a0.ts', TELEVISION, 0],
  ])('loses %s, while another gets every byte', async (path, stream, headerBytes) => {
    const { receiver, ...api } = await stubDaemon();
    await api.open(`${MAIN}/${path}`);
    (await api.connect(`${MAIN}/${path}`)).socket.pause();
    const got = [];
    const reader = (await api.open(`${MAIN}/${path}`)).on('data', (bytes) => got.push(bytes));
    expect(receiver.subscribers('chunk')).toBe(3);
    const sent = [];
    while (receiver.subscribers('chunk') > 1 && sent.length * PIECE_BYTES < PLENTY_BYTES) {
      sent.push(Buffer.alloc(PIECE_BYTES, sent.length));
      receiver.publish('chunk', { stream, bytes: sent.at(-1) });
      while (reader.socket.bytesRead < sent.length * PIECE_BYTES) await nextTurn();
    }
    expect(receiver.subscribers('chunk')).toBe(1);
    await eventually(() => Buffer.concat(got).subarray(headerBytes).equals(Buffer.concat(sent)));
  });

  it('is cut off from frames, of which another misses none', async () => {
    const { receiver, connect } = await stubDaemon();
    (await connect(`${MAIN}/stream?topics=frames`)).socket.pause();
    const { messages } = await connect(`${MAIN}/stream?topics=frames`);
    let sequence = 0;
    while (receiver.subscribers('frames') > 1 && sequence * PIECE_BYTES < PLENTY_BYTES) {
      receiver.publish('frames', { sequence: sequence++, hex: '0'.repeat(PIECE_BYTES) });
      while (messages.length < sequence) await nextTurn();
    }
    expect(receiver.subscribers('frames')).toBe(1);
    expect(messages.map(({ data }) => data.sequence)).toEqual([...Array(sequence).keys()]);
  });

  it('misses plots, and gets fresh ones when it reads again', async () => {
    const { receiver, connect } = await stubDaemon();
    const { socket, messages } = await connect(`${MAIN}/stream?topics=spectrum`);
    const count = PLENTY_BYTES / PIECE_BYTES;
    socket.pause();
    for (let plot = 0; plot < count; plot++) receiver.publish('spectrum', { filler: '0'.repeat(PIECE_BYTES) });
    socket.resume();
    await eventually(() => {
      receiver.publish('spectrum', { fresh: true });
      return messages.at(-1)?.data.fresh === true;
    });
    expect(messages.filter(({ data }) => data.filler).length).toBeLessThan(count / 2);
  });

  it('does not hold up the end of the daemon', async () => {
    const api = await stubDaemon();
    await api.open(`${MAIN}/audio/01.wav`);
    (await api.connect(`${MAIN}/stream`)).socket.pause();
    await api.close();
    await eventually(() => expect(api.receiver.subscribers('status')).toBe(0));
  });
});
