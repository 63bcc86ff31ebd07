import { RUN_STEPS, Trellis } from '../../fec/viterbi.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';
import {
  closingWord,
  DATA_SYMBOLS,
  HEADER_SYMBOLS,
  OPENING_WORD,
  SCHEMES,
  SLOT_BYTES,
  SLOT_SYMBOLS,
  TMCC_BYTES_A_FRAME,
  type Scheme,
} from './format.js';
import type { Superframe } from './superframe.js';
import type { Layer } from './tmcc.js';

export interface PayloadKernels {
  softBpsk(i: Address, count: number, soft: Address): void;
  softQpsk(i: Address, q: Address, count: number, mirror: number, soft: Address): void;
  depuncture(input: Address, taken: number, pattern: Address, output: Address, given: number, count: number): void;
  branchesOf8psk(i: Address, q: Address, count: number, mirror: number, branches: Address, planes: Address): void;
  addUncodedBits(decoded: Address, bytes: number, byteBefore: number, planes: Address, output: Address): void;
  deinterleave(slot: Address, frameStride: number, scratch: Address, scrambler: Address, packet: Address): void;
}

/** As in the kernel. */
const PLANE_BYTES = 4992;
/** A whole number of every puncturing period, and of symbols in each. */
const PUNCTURED_RUN_STEPS = 1680;
const STATE_MASK = 63;

interface Puncturing {
  pattern: Address;
  /** One vector's worth of whole periods: so many soft bits are taken, and so many given. */
  taken: number;
  given: number;
}

function puncturingOf(workspace: Workspace, { kept }: Scheme): Puncturing {
  const pattern = workspace.allocate(Uint8Array, 16);
  const given = 16 - (16 % kept.length);
  let taken = 0;
  for (let n = 0; n < given; n++) pattern[n] = kept[n % kept.length] ? taken++ : 0x80;
  return { pattern: addressOf(pattern), taken, given };
}

/**
 * Undoes the inner code. One encoder runs through everything, but each header begins and ends with known bits, so the
 * TMCC bytes and the layers of each frame are blocks of their own, with known states at both ends.
 */
export class InnerDecoder {
  private readonly kernels: PayloadKernels;
  private readonly trellis: Trellis;
  private readonly received: Int8Array;
  private readonly planes: Uint8Array;
  private readonly puncturings: Map<Scheme, Puncturing>;

  constructor(workspace: Workspace) {
    this.kernels = workspace.kernels('isdb-s-payload');
    this.trellis = new Trellis(workspace, 2 * DATA_SYMBOLS);
    this.received = workspace.allocate(Int8Array, 2 * PUNCTURED_RUN_STEPS);
    this.planes = workspace.allocate(Uint8Array, 4 * PLANE_BYTES);
    this.puncturings = new Map(SCHEMES.map((scheme) => [scheme, puncturingOf(workspace, scheme)]));
  }

  /** A frame's eight bytes of TMCC, still scrambled. They are lent. */
  tmccBytes({ headers }: Superframe, frame: number): Uint8Array {
    const { trellis } = this;
    trellis.start(OPENING_WORD & STATE_MASK);
    this.advanceBpsk(addressOf(headers, frame * HEADER_SYMBOLS + 32), 8 * (TMCC_BYTES_A_FRAME + 1));
    return trellis.traceBack((closingWord(frame) >> 8) & STATE_MASK).subarray(0, TMCC_BYTES_A_FRAME);
  }

  /** Writes the bytes of a frame's sent slots, one after another. `output` lies in the workspace. */
  frameBytes(
    { data, headers }: Superframe,
    frame: number,
    layers: Layer[],
    inverted: boolean,
    output: Uint8Array,
  ): void {
    const { trellis } = this;
    let at = frame * DATA_SYMBOLS;
    let trellisSlots = 0;
    trellis.start(closingWord(frame) & STATE_MASK);
    for (const { scheme, slots } of mergeTrellisLayers(layers)) {
      const i = data.iAt(at);
      const q = data.qAt(at);
      if (scheme.modulation === 'tc8psk') this.advance8psk(i, q, (trellisSlots = slots) * SLOT_SYMBOLS, inverted);
      else if (scheme.modulation === 'bpsk') this.advanceBpsk(i, (slots * SLOT_SYMBOLS) / 2);
      else this.advanceQpsk(i, q, 8 * SLOT_BYTES * scheme.sentSlots * (slots / scheme.unitSlots), scheme, inverted);
      at += slots * SLOT_SYMBOLS;
    }
    const trellisSteps = trellisSlots * SLOT_SYMBOLS;
    const dataSteps = trellis.steps;
    const tailSteps = 8 + (dataSteps % 8);
    this.advanceBpsk(addressOf(headers, (frame + 1) * HEADER_SYMBOLS), tailSteps);
    const decoded = trellis.traceBack((OPENING_WORD >> (16 - tailSteps)) & STATE_MASK);

    this.kernels.addUncodedBits(
      addressOf(decoded),
      Math.ceil(trellisSteps / 8),
      closingWord(frame) & 0xff,
      addressOf(this.planes),
      addressOf(output),
    );
    const from = trellisSteps >> 3;
    const to = trellisSlots * SLOT_BYTES;
    const count = (dataSteps - trellisSteps) / 8;
    if (trellisSteps % 8 === 0) output.set(decoded.subarray(from, from + count), to);
    // An odd number of TC8PSK slots leaves the other layers half a byte in.
    else for (let n = 0; n < count; n++) output[to + n] = (decoded[from + n] << 4) | (decoded[from + n + 1] >> 4);
  }

  private advance8psk(i: Address, q: Address, steps: number, inverted: boolean): void {
    for (let done = 0; done < steps; done += RUN_STEPS) {
      const count = Math.min(RUN_STEPS, steps - done);
      this.kernels.branchesOf8psk(
        i + 2 * done,
        q + 2 * done,
        count,
        inverted ? -1 : 1,
        addressOf(this.trellis.branches),
        addressOf(this.planes, done / 8),
      );
      this.trellis.advance(count);
    }
  }

  private advanceBpsk(i: Address, steps: number): void {
    for (let done = 0; done < steps; done += RUN_STEPS) {
      const count = Math.min(RUN_STEPS, steps - done);
      this.kernels.softBpsk(i + 4 * done, 2 * count, addressOf(this.trellis.soft));
      this.trellis.advanceSoft(count);
    }
  }

  private advanceQpsk(i: Address, q: Address, steps: number, scheme: Scheme, inverted: boolean): void {
    const { pattern, taken, given } = this.puncturings.get(scheme) as Puncturing;
    for (let done = 0; done < steps; done += PUNCTURED_RUN_STEPS) {
      const count = Math.min(PUNCTURED_RUN_STEPS, steps - done);
      const bytesDone = (2 * done * taken) / given;
      this.kernels.softQpsk(
        i + bytesDone,
        q + bytesDone,
        (count * taken) / given,
        inverted ? -1 : 1,
        addressOf(this.received),
      );
      this.kernels.depuncture(addressOf(this.received), taken, pattern, addressOf(this.trellis.soft), given, 2 * count);
      this.trellis.advanceSoft(count);
    }
  }
}

/** TC8PSK comes first and is not punctured, so several layers of it decode as one. */
function mergeTrellisLayers(layers: Layer[]): Layer[] {
  const others = layers.filter(({ scheme }) => scheme.modulation !== 'tc8psk');
  const slots = layers.reduce((sum, layer) => sum + (others.includes(layer) ? 0 : layer.slots), 0);
  return slots === 0 ? others : [{ scheme: layers[0].scheme, slots }, ...others];
}
