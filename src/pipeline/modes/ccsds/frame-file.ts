// Files of weather frames, as SatDump (.cadu) and goestools (.vcdu) keep them.
import { blankSignalStatus, type SignalStatus } from '../../../common/status.js';
import { roundTo } from '../../../common/units.js';
import { Workspace } from '../../kernels/workspace.js';
import type { FrameFile, StoredContext, StoredForm, StoredReader } from '../../mode.js';
import { SyncProtection } from '../../sync/protection.js';
import { BASES, Codeblock, randomiserBytes, type Basis } from './codeblock.js';
import type { CcsdsPayload } from './frame-stream.js';
import { MARKER } from './line-code.js';
import { WEATHER_FRAME } from './options.js';
import { isShiftedFrame } from './shifted-frame.js';
import { VirtualChannels } from './virtual-channels.js';

const { frameBytes, interleave } = WEATHER_FRAME;
const CADU_BYTES = 1024;
const RANDOMISER = randomiserBytes(CADU_BYTES - MARKER.length);
/** The top two bits of an AOS frame. */
const AOS_VERSION = 1;

function toggleRandomiser(codeblock: Uint8Array): Uint8Array {
  return Uint8Array.from(codeblock, (byte, n) => byte ^ RANDOMISER[n]);
}

/** The marker, the frame and its parity, not randomised. */
export function caduFile(basis: Basis): FrameFile {
  return {
    name: 'frames.cadu',
    createEncoder() {
      const codeblock = new Codeblock(new Workspace('small'), frameBytes, interleave);
      return (frame) => Buffer.concat([MARKER, toggleRandomiser(codeblock.encode(frame, basis))]);
    },
  };
}

/** Reads either form. A CADU is checked by its parity, and found again by its marker after any damage. */
class FrameFileReader implements StoredReader {
  private readonly codeblock: Codeblock;
  private readonly channels = new VirtualChannels();
  private readonly sync: SyncProtection;
  private readonly totals = { frames: 0, corrected: 0, failed: 0 };
  private bases: readonly Basis[] = BASES;
  private held = Buffer.alloc(0);
  private usedBytes = 0;

  constructor(
    private readonly context: StoredContext,
    private readonly form: 'cadu' | 'vcdu',
  ) {
    this.codeblock = new Codeblock(context.workspace, frameBytes, interleave);
    this.sync = new SyncProtection({ backward: 0, forward: 1 }, context.sink);
  }

  push(bytes: Uint8Array): void {
    const held = Buffer.concat([this.held, bytes]);
    const length = this.form === 'cadu' ? CADU_BYTES : frameBytes;
    let at = 0;
    while (at + length <= held.length) {
      const rest = held.subarray(at);
      const seconds = (this.usedBytes + at) / this.context.bytesPerSecond;
      at += this.form === 'cadu' ? this.readCadu(rest, seconds) : this.readVcdu(rest.subarray(0, length), seconds);
    }
    this.usedBytes += at;
    this.held = held.subarray(at);
  }

  finish(): void {
    if (this.held.length === 0 || this.totals.frames === 0) return;
    const message = `The file ends within a frame, so its last ${this.held.length} bytes are left out.`;
    this.context.sink.event({
      seconds: this.usedBytes / this.context.bytesPerSecond,
      type: 'warning',
      level: 'warn',
      message,
    });
  }

  status(): SignalStatus {
    const { frames, corrected, failed } = this.totals;
    const { locked } = this.sync;
    const payload: CcsdsPayload = { frames, variant: null, virtualChannels: this.channels.list() };
    return {
      ...blankSignalStatus(),
      lock: { clock: locked, carrier: locked, frame: locked },
      sync: this.sync.status(),
      fec: { blocks: frames + failed, corrected, failed, bitErrorRatio: null },
      payload,
    };
  }

  /** Returns how many bytes it has used, as does `readCadu`. */
  private readVcdu(frame: Buffer, seconds: number): number {
    if (frame[0] >> 6 === AOS_VERSION) this.deliver(frame, seconds, 0);
    else this.totals.failed++;
    return frameBytes;
  }

  private readCadu(rest: Buffer, seconds: number): number {
    const cadu = rest.subarray(0, CADU_BYTES);
    const markerAt = cadu.indexOf(MARKER);
    if (markerAt !== 0) return markerAt > 0 ? markerAt : CADU_BYTES - MARKER.length + 1;
    const body = cadu.subarray(MARKER.length);
    // Some programs keep no parity, and have checked the frame themselves.
    if (body.subarray(frameBytes).every((byte) => byte === 0)) {
      this.readVcdu(body.subarray(0, frameBytes), seconds);
      return CADU_BYTES;
    }
    const randomised = toggleRandomiser(body);
    for (const basis of this.bases) {
      const frame = this.codeblock.decode(randomised, basis);
      if (!frame || isShiftedFrame(this.codeblock, rest.subarray(MARKER.length))) continue;
      if (basis !== this.bases[0]) this.bases = this.bases.toReversed();
      this.deliver(frame, seconds, this.codeblock.correctedBits);
      return CADU_BYTES;
    }
    this.totals.failed++;
    // It may have been cut short, with the next marker inside it.
    return MARKER.length;
  }

  private deliver(bytes: Uint8Array, seconds: number, correctedBits: number): void {
    if (!this.sync.locked) this.sync.found(seconds);
    this.totals.frames++;
    this.totals.corrected += Number(correctedBits > 0);
    const fields = { ...this.channels.take(bytes), correctedBits };
    this.context.sink.frame({ seconds: roundTo(seconds, 6), bytes, fields });
  }
}

/** Both forms, for the `reads` of a mode whose symbols carry so many coded bits each. */
export function frameFileForms(bitsPerSymbol: number): Record<'cadu' | 'vcdu', StoredForm> {
  const formOf = (form: 'cadu' | 'vcdu', bytes: number): StoredForm => ({
    bytesPerSecond: (symbolRate) => (bytes * symbolRate * bitsPerSymbol) / (16 * CADU_BYTES),
    createReader: (context) => new FrameFileReader(context, form),
  });
  return { cadu: formOf('cadu', CADU_BYTES), vcdu: formOf('vcdu', frameBytes) };
}
