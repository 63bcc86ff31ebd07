import { describe, expect, it } from 'vitest';
import { FRAME_SYMBOLS, SCHEMES } from '../../../../src/pipeline/modes/isdb-s/format.js';
import { feedOfFile } from '../../../../src/pipeline/modes/isdb-s/packet-feeds.js';
import { SuperframeEncoder } from '../../../../src/pipeline/modes/isdb-s/superframe-encoder.js';
import { buildTmcc } from '../../../../src/pipeline/modes/isdb-s/tmcc.js';
import { IsdbTransmitter, parseLayers } from '../../../../src/pipeline/modes/isdb-s/transmitter.js';
import { Random } from '../../../../src/pipeline/transmit/random.js';
import { mapEighths } from '../../../../src/pipeline/transmit/transmitter.js';
import { createLink } from '../../../support/link.js';

const SUPERFRAME_SECONDS = (8 * FRAME_SYMBOLS) / 28.86e6;
const FULL_RATE = { mode: 'isdb-s', sampleRate: 40e6 };
const OFF = { carrierOffsetHz: 400e3, clockOffsetPpm: 30 };
const POOL = Buffer.from(new Random(1).bytes(4096 + 188));

/** Packet n of a stream: it holds its number, from which the rest follows. */
function packetOf(number) {
  const packet = Buffer.from(POOL.subarray(number % 4096, (number % 4096) + 188));
  packet.writeUInt32BE(0x47010010, 0);
  packet.writeUInt32BE(number, 4);
  return packet;
}

/** Each layer carries a stream of its own: 0001 for the first, and so on. */
function layoutOf(text, extra = {}) {
  const layers = parseLayers(text);
  return {
    change: 0,
    layers,
    slotStreams: layers.flatMap(({ slots }, n) => new Array(slots).fill(n + 1)),
    emergency: false,
    uplink: 0,
    ...extra,
  };
}

/** `plan` gives the layout of each superframe, and may give other bytes to send as its TMCC word. */
function linkOf(plan, { channel = {}, ...settings } = {}) {
  const encoder = new SuperframeEncoder();
  const symbols = { i: new Float32Array(8 * FRAME_SYMBOLS), q: new Float32Array(8 * FRAME_SYMBOLS) };
  const sent = {};
  let superframe = 0;
  const next = () => {
    const { layout, word = buildTmcc(layout) } =
      typeof plan === 'string' ? { layout: layoutOf(plan) } : plan(superframe++);
    const source = (slot, packet) =>
      packet.set(packetOf((sent[layout.slotStreams[slot]] = (sent[layout.slotStreams[slot]] ?? 0) + 1)));
    mapEighths(encoder.encode(word, layout.layers, source), symbols);
    return symbols;
  };
  const link = createLink({
    ...FULL_RATE,
    transmitter: { next },
    channel: { esn0Db: 12, ...OFF, ...channel },
    ...settings,
  });
  /** The numbers of a stream's good packets. It fails on one that is damaged and not marked. */
  const numbers = (id = '0001') => {
    const bytes = link.output.bytes(`ts/${id}`);
    const good = Array.from({ length: bytes.length / 188 }, (_, n) => bytes.subarray(188 * n, 188 * n + 188)).filter(
      (packet) => !(packet[1] & 0x80),
    );
    expect(good.filter((packet) => !packet.equals(packetOf(packet.readUInt32BE(4))))).toEqual([]);
    return good.map((packet) => packet.readUInt32BE(4));
  };
  const eventsOf = (type) => link.output.events.filter((event) => event.type === type);
  // Starting late puts the first sample anywhere in a superframe.
  link.stream(0.37 * SUPERFRAME_SECONDS, () => undefined);
  return {
    ...link,
    numbers,
    eventsOf,
    status: () => link.receiver.status(),
    run: (superframes) => link.run(superframes * SUPERFRAME_SECONDS),
  };
}

const missing = (numbers) => numbers.at(-1) - numbers[0] + 1 - numbers.length;

describe('sensitivity', () => {
  it.each(SCHEMES)(
    '$name loses at most one packet in a thousand at 0.5 dB above $thresholdDb dB',
    ({ name, thresholdDb }) => {
      const link = linkOf(`${name}:48`, { channel: { esn0Db: thresholdDb + 0.5 } });
      link.run(8);
      expect(link.numbers().length).toBeGreaterThan(0);
      link.run(32);
      const numbers = link.numbers();
      expect(numbers.length).toBeGreaterThan(3000);
      expect(missing(numbers) / numbers.length).toBeLessThanOrEqual(1e-3);
      expect(Math.abs(link.status().signal.esn0Db - thresholdDb - 0.5)).toBeLessThan(1);
    },
  );

  it.each([1, 2, 3])('delivers the BPSK layer at 0 dB, beside 8PSK that cannot be read (seed %d)', (seed) => {
    const link = linkOf('tc8psk-2/3:44,bpsk-1/2:4', { seed, channel: { esn0Db: 0, inverted: seed === 2 } });
    link.run(24);
    const numbers = link.numbers('0002');
    expect(numbers.length).toBeGreaterThanOrEqual(8 * 16);
    expect(missing(numbers)).toBe(0);
    expect(link.output.bytes('ts/0001')).toHaveLength(0);
    expect(link.status().payload.layers).toMatchObject([{ locked: false }, { locked: true, failed: 0 }]);
  });

  it('marks or drops every damaged packet on the way through a fade, and comes back', () => {
    const link = linkOf('tc8psk-2/3:33,qpsk-2/3:3,qpsk-1/2:8,bpsk-1/2:4');
    for (const esn0Db of [12, 12, 7, 6.6, 6.3, 6, 5, 3.2, 1.4, 0.5, -2, -20, -20, 12, 12, 12]) {
      link.channel.esn0Db = esn0Db;
      link.run(2);
    }
    const counts = ['0001', '0002', '0003', '0004'].map((id) => link.numbers(id).length);
    expect(counts.every((count) => count > 0)).toBe(true);
    expect(link.output.bytes('ts/0001').length / 188).toBeGreaterThan(counts[0]);
    expect(link.eventsOf('layer-lost')[0].message).toMatch(/tc8psk/);
    expect(link.status()).toMatchObject({
      sync: { losses: 1, acquisitions: 2 },
      payload: { layers: new Array(4).fill({ locked: true }) },
    });
  });
});

describe('acquisition', () => {
  it.each([
    [39e6, 0, false, {}],
    [46e6, 2.886e6, true, {}],
    [46e6, -2.886e6, false, { frameSync: { capture: 'repeat-w1' } }],
    [40e6, -400e3, true, { frameSync: { capture: 'repeat-w2', p: 17, r: 3 } }],
    [40e6, 139.4e3, false, { absolutePhase: { detectors: 'fast' } }],
    [
      40e6,
      70e3,
      false,
      { absolutePhase: { detectors: 'sure', scan: 'sequential', counters: 'separate', overlapDegrees: 10 } },
    ],
    [200e6, 1e6, false, { absolutePhase: { words: 'first' } }],
  ])(
    'gives packets within 4 superframes at %d S/s, %d Hz off, mirrored: %s, with %j',
    (sampleRate, carrierOffsetHz, inverted, options) => {
      const link = linkOf('tc8psk-2/3:33,qpsk-5/6:6,qpsk-2/3:9', {
        sampleRate,
        options,
        channel: { carrierOffsetHz, inverted, clockOffsetPpm: -100 },
      });
      link.run(4);
      for (const id of ['0001', '0002', '0003']) expect(missing(link.numbers(id))).toBe(0);
      expect(link.status()).toMatchObject({ signal: { inverted }, fec: { failed: 0 } });
      expect(Math.abs(link.status().signal.carrierOffsetHz - carrierOffsetHz)).toBeLessThan(1e3);
    },
  );

  // The pilots come at 139.42 kHz, and cannot tell its multiples from no jump at all.
  it.each([3e3, 139.42e3, 278.84e3, -418.26e3, 1e6])('finds the carrier again after it jumps by %d Hz', (jumpHz) => {
    const link = linkOf('qpsk-3/4:48', { sampleRate: 44e6, channel: { esn0Db: 6 } });
    link.run(4);
    link.channel.carrierOffsetHz += jumpHz;
    link.run(8);
    const before = link.numbers().length;
    link.run(2);
    expect(link.numbers().length - before).toBe(2 * 8 * 36);
  });

  it('follows a spectrum that is mirrored in lock, while a BPSK layer hides it', () => {
    const link = linkOf('qpsk-1/2:44,bpsk-1/2:4', { channel: { esn0Db: 6 } });
    link.run(4);
    link.channel.inverted = true;
    link.run(40);
    expect(link.status()).toMatchObject({
      signal: { inverted: true },
      payload: { layers: [{ locked: true }, { locked: true }] },
    });
  });

  it('never locks to noise', () => {
    const link = linkOf('tc8psk-2/3:48', { channel: { esn0Db: -Infinity } });
    link.run(20);
    expect(link.output.events).toEqual([]);
  });
});

it.each(
  [45, 90, 180, -45].flatMap((degrees) => [
    [degrees, 'tc8psk-2/3:48', 14],
    [degrees, 'qpsk-1/2:48', 4],
  ]),
)('follows and counts a slip of %d° in %s at %d dB', (degrees, layers, esn0Db) => {
  const link = linkOf(layers, { channel: { esn0Db } });
  link.run(4);
  const before = link.status().absolutePhase;
  link.channel.phaseDegrees += degrees;
  link.run(4);
  expect(before).toMatchObject({ state: 'confirmed', corrections: 0 });
  expect(link.status()).toMatchObject({
    absolutePhase: { state: 'confirmed', corrections: 1, degrees: (before.degrees + degrees + 360) % 360 },
    sync: { losses: 0 },
  });
  expect(missing(link.numbers())).toBeLessThanOrEqual(8 * 16);
});

describe('the rotation', () => {
  const NEVER = { hits: 10000 };
  const NO_DETECTORS = { absolutePhase: { fast: NEVER, sure: NEVER } };

  it('is chosen by the detectors, without which a slip costs the rest of its frame', () => {
    const [withDetectors, without] = [{}, NO_DETECTORS].map((options) => {
      const link = linkOf('tc8psk-2/3:48', { options, channel: { esn0Db: 14 } });
      // The link starts 2.96 frames in, so the slips come a tenth into a frame.
      link.run(2 + 0.14 / 8);
      for (const degrees of [45, 180, -90]) {
        link.channel.phaseDegrees += degrees;
        link.run(1);
      }
      link.run(1);
      expect(link.status().sync.losses).toBe(0);
      return missing(link.numbers()) / (3 * 8 * 48);
    });
    expect(withDetectors).toBeLessThan(0.25);
    expect(without).toBeGreaterThan(0.75);
  });

  it.each([0, 45, 90, 135, 180, 225, 270, 315])('falls back on the axis and sign of W1, at %d°', (phaseDegrees) => {
    const link = linkOf('tc8psk-2/3:48', { options: NO_DETECTORS, channel: { esn0Db: 25, phaseDegrees } });
    link.run(2);
    expect(link.numbers()).toHaveLength(8 * 48);
    expect(link.status().absolutePhase.state).toBe('unknown');
  });
});

it.each([
  ['a fade that the frame sync rides out', 0.6, 0],
  ['one that it does not', 3, 1],
])('counts the packets lost in lock to %s', (_, superframes, losses) => {
  const link = linkOf('tc8psk-2/3:48');
  link.run(3);
  link.channel.esn0Db = -20;
  link.run(superframes);
  const failedInFade = link.status().fec.failed;
  link.channel.esn0Db = 12;
  link.run(4);
  const { fec, sync, payload } = link.status();
  expect(sync.losses).toBe(losses);
  expect(payload.streams[0].failed).toBe(fec.failed);
  expect(fec.blocks - fec.failed).toBe(link.numbers().length);
  // The fade begins three frames into a superframe, and sync is lost eight frames later.
  if (losses > 0) expect(failedInFade).toBeGreaterThanOrEqual((3 + 7) * 48);
  else expect(fec.failed).toBe(missing(link.numbers()));
});

describe('changes on air', () => {
  const [first, second] = [layoutOf('tc8psk-2/3:44,bpsk-1/2:4'), layoutOf('tc8psk-2/3:24,qpsk-7/8:24', { change: 1 })];

  it.each([0, 1, 2])('loses no packet when layers, and then streams, change with a lead of %d', (lead) => {
    const third = { ...second, change: 2, slotStreams: second.slotStreams.toReversed() };
    const layoutAt = (superframe) => (superframe < 6 ? first : superframe < 10 ? second : third);
    const link = linkOf((superframe) => ({
      layout: layoutAt(superframe),
      word: buildTmcc(layoutAt(superframe + lead)),
    }));
    link.run(14);
    for (const numbers of [link.numbers('0001'), link.numbers('0002')])
      expect(numbers).toEqual(numbers.map((_, n) => numbers[0] + n));
    expect(link.status()).toMatchObject({ fec: { failed: 0 }, payload: { tmcc: { change: 2 } } });
    expect(link.eventsOf('layout')).toHaveLength(3);
  });

  it('reports and ignores a word that makes no sense', () => {
    const nonsense = buildTmcc({ ...first, layers: [{ ...first.layers[0], slots: 40 }] });
    const link = linkOf((superframe) => ({ layout: first, word: superframe >= 3 ? nonsense : undefined }));
    link.run(8);
    expect(link.eventsOf('tmcc-rejected')).toMatchObject([{ message: expect.stringMatching(/add up to 40/) }]);
    expect(link.numbers().length).toBeGreaterThanOrEqual(6 * 8 * 44);
    expect(link.status().fec.failed).toBe(0);
  });

  it('tells of the emergency flag at once', () => {
    const link = linkOf((superframe) => ({ layout: { ...first, emergency: superframe === 3 } }));
    link.run(4);
    expect(link.status().payload.tmcc.emergency).toBe(true);
    link.run(1);
    expect(link.output.events.map(({ type }) => type).filter((type) => type.startsWith('emergency'))).toEqual([
      'emergency',
      'emergency-over',
    ]);
  });
});

describe('sending files', () => {
  const fileOf = (bytes) => {
    let at = 0;
    return feedOfFile({ name: 'in.ts', read: (target) => -at + (at += bytes.copy(target, 0, at)) });
  };

  it('carries eight streams whole, each under the id in its own table', () => {
    const table = (id) => Buffer.concat([Buffer.from([0x47, 0x40, 0, 0x10, 0, 0, 0xb0, 0x0d, 0x12, id])], 188);
    const files = Array.from({ length: 8 }, (_, id) =>
      Buffer.concat([table(id), ...Array.from({ length: 20 + 10 * id }, (_, n) => packetOf(100 * id + n))]),
    );
    const link = createLink({
      ...FULL_RATE,
      transmitter: new IsdbTransmitter(files.map(fileOf), parseLayers('tc8psk-2/3:48'), false, 2),
    });
    link.run(1);
    link.receiver.finish();
    files.forEach((file, id) => expect(link.output.bytes(`ts/120${id}`).includes(file)).toBe(true));
  });

  it('refuses what is no transport stream', () => {
    expect(() => fileOf(Buffer.concat([packetOf(1), Buffer.alloc(188)]))).toThrow(
      /in\.ts is not a transport stream.*at 188/,
    );
  });
});
