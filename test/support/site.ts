import { createLink } from './link.js';
import { missingFrames, SHORT_FRAMES } from './satellites.js';

/** A signal of each kind, with enough of it for a dozen frames or more, and an Es/N0 a few dB above what it needs. */
export const SITE_LINKS = {
  hrit: { mode: 'ccsds', sampleRate: 2.4e6, symbolRate: 927e3, seconds: 0.6, esn0Db: 2 },
  lrpt: { mode: 'lrpt', sampleRate: 250e3, symbolRate: 72e3, seconds: 4, esn0Db: 6 },
  dsr: { mode: 'dsr', sampleRate: 2.4e6, symbolRate: 1.28e6, seconds: 0.5, esn0Db: 12 },
  'isdb-s': { mode: 'isdb-s', sampleRate: 2.4e6, symbolRate: 1.443e6, seconds: 3.2, esn0Db: 12 },
  'slow ccsds': { mode: 'ccsds', sampleRate: 96e3, symbolRate: 9600, seconds: 4, esn0Db: 3, options: SHORT_FRAMES },
  'ax25 9,600': { mode: 'ax25', sampleRate: 96e3, symbolRate: 9600, seconds: 2, esn0Db: 12 },
  'ax25 1,200': { mode: 'ax25', sampleRate: 48e3, symbolRate: 1200, seconds: 12, esn0Db: 12 },
  burst: { mode: 'burst', sampleRate: 500e3, symbolRate: 50e3, seconds: 1, esn0Db: 16 },
  orbcomm: { mode: 'orbcomm', sampleRate: 48e3, symbolRate: 4800, seconds: 6, esn0Db: 14 },
};

const PACKET_BYTES = 188;

/** The frames or transport packets that a receiver gave, in hex. */
function piecesOf(output) {
  const streams = [...output.chunks.keys()].filter((key) => key.startsWith('ts/')).map((key) => output.bytes(key));
  const packets = streams.flatMap((bytes) => bytes.toString('hex').match(new RegExp(`.{${2 * PACKET_BYTES}}`, 'g')));
  return [...output.frames.map(({ hex }) => hex), ...packets];
}

export function receiveAtSite({ seconds, esn0Db, channel = {}, between = undefined, ...settings }) {
  const link = createLink({ ...settings, channel: { levelDbfs: -22, esn0Db, ...channel } });
  link.stream(seconds, (block) => {
    between?.(link);
    link.receiver.push(block);
  });
  link.receiver.finish();
  const status = link.receiver.status();
  return { status, output: link.output, pieces: piecesOf(link.output), passed: status.fec.blocks - status.fec.failed };
}

const references = new Map();

/**
 * Sends a link's signal through a channel. `delivered` is the share that comes out, of what the same transmission gives
 * with no fault and next to no noise. DSR's audio has no frames to compare, so there it counts the blocks that check.
 */
export function deliveryAtSite(link, channel = {}, more = {}) {
  const key = JSON.stringify(link);
  const clean = { carrierOffsetHz: link.format === 'rf32' ? link.sampleRate / 4 : 0 };
  if (!references.has(key)) references.set(key, receiveAtSite({ ...link, esn0Db: 25, channel: clean }));
  const reference = references.get(key);
  const run = receiveAtSite({ ...link, channel, ...more });
  const delivered =
    link.mode === 'dsr'
      ? run.passed / reference.passed
      : 1 - missingFrames(reference.pieces, run.pieces).length / reference.pieces.length;
  return { ...run, delivered };
}
