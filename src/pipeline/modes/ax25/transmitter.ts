import type { Planar } from '../../dsp/planar.js';
import type { Transmitter, TransmitterContext } from '../../transmit/transmitter.js';
import { beaconFrame } from './fields.js';
import { flagBits, SCRAMBLER_LAGS, stuffedBits } from './hdlc.js';

/** How frames are laid out in time. */
export interface Keying {
  /** A descrambler needs 17 bits before it reads right, so with it this is at least 4. */
  leadFlags: number;
  tailFlags: number;
  /** Silence before each frame. 0 keeps the carrier on. */
  gapSymbols: number;
}

const BURSTS: Keying = { leadFlags: 16, tailFlags: 3, gapSymbols: 600 };
const MOST_INFO_BYTES = 256;
const [DESTINATION, SOURCE] = ['CQ', 'N0CALL'];

/** The input files in pieces, or else made-up telemetry for ever. */
export function* beaconFrames({ files, random }: TransmitterContext): Generator<Uint8Array> {
  const piece = new Uint8Array(MOST_INFO_BYTES);
  for (const file of files) {
    for (let length; (length = file.read(piece)) > 0;)
      yield beaconFrame(DESTINATION, SOURCE, piece.subarray(0, length));
  }
  for (let count = 1; files.length === 0; count++) {
    const [volts, celsius] = [random.uniform(7.4, 8.2).toFixed(2), random.uniform(-10, 30).toFixed(1)];
    const text = `Simulated beacon ${count}: battery ${volts} V, panel ${celsius} C`;
    yield beaconFrame(DESTINATION, SOURCE, Buffer.from(text));
  }
}

export class Ax25Transmitter implements Transmitter {
  /** The last bits on the line, the newest lowest. */
  private line = 0;
  private level = 1;

  constructor(
    private readonly frames: Iterator<Uint8Array, unknown>,
    private readonly scrambled: boolean,
    private readonly keying = BURSTS,
  ) {}

  next(): Planar | null {
    const frame = this.frames.next();
    if (frame.done) return null;
    const { leadFlags, tailFlags, gapSymbols } = this.keying;
    const bits = [...flagBits(leadFlags), ...stuffedBits(frame.value), ...flagBits(tailFlags)];
    const i = new Float32Array(gapSymbols + bits.length);
    bits.forEach((bit, n) => {
      if (this.scrambled) for (const lag of SCRAMBLER_LAGS) bit ^= (this.line >> (lag - 1)) & 1;
      this.line = (this.line << 1) | bit;
      if (bit === 0) this.level = -this.level;
      i[gapSymbols + n] = this.level;
    });
    return { i, q: new Float32Array(i.length) };
  }
}
