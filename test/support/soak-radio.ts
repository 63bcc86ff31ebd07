import { once } from 'node:events';
import { createServer } from 'node:net';
import { modeNamed } from '../../src/pipeline/modes/index.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { createGenerator, optionsOf } from './link.js';

const POOL_BYTES = 188 * 1021;
const TICK_MS = 20;

/** The payload: transport packets of noise, round and round. Any piece that arrives whole is found in it. */
const cycle = Buffer.from(
  new Random(1).bytes(POOL_BYTES).map((byte, n) => (n % 188 === 0 ? 0x47 : n % 188 === 1 ? 0x01 : byte)),
);
const pool = Buffer.concat([cycle, cycle.subarray(0, 4096)]);

export const wasSent = (bytes) => pool.includes(bytes);

function endlessInput() {
  let at = 0;
  const read = (target) => {
    for (let n = 0; n < target.length; n++, at = (at + 1) % POOL_BYTES) target[n] = cycle[at];
    return target.length;
  };
  return { name: 'soak', read };
}

/** An rtl_tcp server on loopback that sends one mode's signal in real time, and can be made to fail. */
export async function startRadio({ mode, sampleRate, symbolRate, esn0Db, frequency, options = {} }) {
  const definition = modeNamed(mode);
  const context = {
    symbolRate,
    random: new Random(1),
    startMs: Date.now(),
    pictures: [],
    audio: [],
    files: ['isdb-s', 'burst', 'ccsds', 'ax25'].includes(mode) ? [endlessInput()] : [],
  };
  const transmitter = definition.createTransmitter(context, optionsOf(mode, options));
  const { channel, stream } = createGenerator({
    mode,
    sampleRate,
    symbolRate,
    options,
    transmitter,
    format: 'cu8',
    channel: { esn0Db, clockOffsetPpm: 20 },
  });
  const radio = { channel, offsetHz: 0, sending: true, plugged: true, socket: null, port: 0, close: null };
  let tunedHz = frequency;

  const server = createServer((socket) => {
    socket.on('error', () => undefined);
    if (!radio.plugged) return socket.destroy();
    radio.socket?.destroy();
    radio.socket = socket;
    socket.write(Buffer.concat([Buffer.from('RTL0'), Buffer.from([0, 0, 0, 5, 0, 0, 0, 29])]));
    socket.on('readable', () => {
      for (let command; (command = socket.read(5))?.length === 5;)
        if (command[0] === 1) tunedHz = command.readUInt32BE(1);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  let lastMs = performance.now();
  const timer = setInterval(() => {
    const seconds = Math.min(0.2, (performance.now() - lastMs) / 1000);
    lastMs = performance.now();
    channel.carrierOffsetHz = frequency + radio.offsetHz - tunedHz;
    stream(
      seconds,
      (block) =>
        radio.sending &&
        radio.socket?.writable &&
        radio.socket.writableLength < 2 ** 22 &&
        radio.socket.write(Buffer.from(block)),
    );
  }, TICK_MS);

  radio.port = server.address().port;
  radio.close = () => {
    clearInterval(timer);
    radio.socket?.destroy();
    server.close();
  };
  return radio;
}
