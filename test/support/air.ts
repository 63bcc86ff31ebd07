// Several senders in one band, as samples in a file or behind an rtl_tcp server.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Random } from '../../src/pipeline/transmit/random.js';
import { createGenerator } from './link.js';

const NOISE_DBFS = -18;
const STEP_SECONDS = 0.01;

/**
 * A sender is a generator's settings with `frequency` and `esn0Db`, and may have `dopplerHz(seconds)` and
 * `isOn(seconds)`. The noise is this file's own. Returns the function that gives the next samples, as cu8.
 */
export function createAir(senders, sampleRate) {
  const random = new Random(7);
  const noise = Float32Array.from(
    { length: 2 ** 18 },
    () => random.gaussian() * 10 ** (NOISE_DBFS / 20) * Math.SQRT1_2,
  );
  const generators = senders.map(({ esn0Db, ...sender }, n) => {
    const levelDbfs = NOISE_DBFS + esn0Db + 10 * Math.log10(sender.symbolRate / sampleRate);
    return createGenerator({ seed: n + 1, ...sender, sampleRate, format: 'cf32', channel: { levelDbfs } });
  });
  const count = Math.round(STEP_SECONDS * sampleRate);
  const sum = new Float32Array(2 * count);
  const air = {
    seconds: 0,
    next(tunedHz) {
      for (let at = 0; at < sum.length; at += 64) {
        const from = random.below(noise.length - 64);
        sum.set(noise.subarray(from, from + Math.min(64, sum.length - at)), at);
      }
      senders.forEach(({ frequency, dopplerHz, isOn }, n) => {
        if (isOn && !isOn(air.seconds)) return;
        const offsetHz = frequency + (dopplerHz?.(air.seconds) ?? 0) - tunedHz;
        let at = 0;
        generators[n].channel.carrierOffsetHz = offsetHz;
        generators[n].stream(count / sampleRate, ({ buffer, byteOffset, length }) => {
          if (Math.abs(offsetHz) > sampleRate / 2) return;
          const values = new Float32Array(buffer, byteOffset, length / 4);
          for (let k = 0; k < values.length; k++) sum[at++] += values[k];
        });
      });
      air.seconds += count / sampleRate;
      const bytes = new Uint8ClampedArray(sum.length);
      for (let k = 0; k < sum.length; k++) bytes[k] = 127.5 + 128 * sum[k];
      return Buffer.from(bytes.buffer);
    },
    record(tunedHz, seconds) {
      return Buffer.concat(Array.from({ length: Math.round(seconds / STEP_SECONDS) }, () => air.next(tunedHz)));
    },
  };
  return air;
}

/** An rtl_tcp server on loopback that sends the air in real time, around wherever it is tuned. */
export async function serveAir(air) {
  const radio = { source: '', tunings: [], gains: [], connections: 0, socket: null, close: null };
  const server = createServer((socket) => {
    radio.connections++;
    radio.socket = socket.on('error', () => undefined);
    socket.write(Buffer.from([...Buffer.from('RTL0'), 0, 0, 0, 5, 0, 0, 0, 29]));
    socket.on('readable', () => {
      for (let command; (command = socket.read(5))?.length === 5;) {
        if (command[0] === 1) radio.tunings.push(command.readUInt32BE(1));
        if (command[0] === 4) radio.gains.push(command.readUInt32BE(1) / 10);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  let lastMs = performance.now();
  let owedSeconds = 0;
  const timer = setInterval(() => {
    const live = radio.tunings.length > 0 && radio.socket.writable;
    owedSeconds = live ? owedSeconds + Math.min(0.2, (performance.now() - lastMs) / 1000) : 0;
    lastMs = performance.now();
    for (; owedSeconds > 0; owedSeconds -= STEP_SECONDS) radio.socket.write(air.next(radio.tunings.at(-1)));
  }, 20);
  radio.source = `rtl-tcp://127.0.0.1:${server.address().port}`;
  radio.close = () => {
    clearInterval(timer);
    radio.socket?.destroy();
    server.close();
  };
  return radio;
}
