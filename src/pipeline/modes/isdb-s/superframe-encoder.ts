import { ConvolutionalEncoder } from '../../fec/convolutional.js';
import { ReedSolomon } from '../../fec/reed-solomon.js';
import { Workspace } from '../../kernels/workspace.js';
import * as format from './format.js';
import { sentSlots, type Layer } from './tmcc.js';

const {
  BLOCK_DATA_SYMBOLS,
  BLOCK_PILOTS,
  BLOCK_SYMBOLS,
  FRAME_SYMBOLS,
  FRAMES,
  HEADER_BYTES,
  HEADER_SYMBOLS,
  SLOT_BYTES,
  TMCC_BYTES_A_FRAME,
} = format;

/** Eighths of a turn: by 2X + Y for TC8PSK with its uncoded bit at zero, and by the two bits of QPSK. */
const TRELLIS_AXES = [0, 3, 1, 2];
const QPSK_POINTS = [1, 7, 3, 5];

/** Fills in the 188 bytes of the packet for a slot. It is called in the order in which packets are sent. */
export type PacketSource = (slot: number, packet: Uint8Array) => void;

/** Makes the symbols of one superframe after another, as eighths of a turn. */
export class SuperframeEncoder {
  private readonly inner = new ConvolutionalEncoder();
  private readonly outer = new ReedSolomon(new Workspace('small'), format.OUTER_CODE);
  private readonly packet = new Uint8Array(format.CODED_PACKET_BYTES);
  /** For each slot number, its bytes of all eight frames in the order in which they are sent. */
  private readonly interleaved = Array.from({ length: format.SLOTS }, () => new Uint8Array(FRAMES * SLOT_BYTES));
  private readonly layerBytes = new Uint8Array(format.SLOTS * SLOT_BYTES);
  private readonly data = new Uint8Array(format.DATA_SYMBOLS);
  private readonly symbols = new Uint8Array(FRAMES * FRAME_SYMBOLS);

  /** The eight headers, before the inner code. */
  headers(tmcc: Uint8Array): Buffer[] {
    const word = new Uint8Array(FRAMES * TMCC_BYTES_A_FRAME);
    word.set(tmcc);
    this.outer.encode(word);
    return Array.from({ length: FRAMES }, (_, frame) => {
      const header = Buffer.alloc(HEADER_BYTES);
      header.writeUInt16BE(format.OPENING_WORD, 0);
      for (let n = 0; n < TMCC_BYTES_A_FRAME; n++)
        header[2 + n] = word[frame * TMCC_BYTES_A_FRAME + n] ^ format.dispersal()[frame * HEADER_BYTES + n];
      header.writeUInt16BE(format.closingWord(frame), HEADER_BYTES - 2);
      return header;
    });
  }

  /** `tmcc` is the word to send, which ahead of a change is not yet that of `layers`. The symbols are lent. */
  encode(tmcc: Uint8Array, layers: Layer[], source: PacketSource): Uint8Array {
    const slotsOfLayers = sentSlots(layers);
    this.interleave(slotsOfLayers.flat(), source);
    this.headers(tmcc).forEach((header, frame) => {
      const symbols = this.symbols.subarray(frame * FRAME_SYMBOLS);
      this.mapBpsk(header, symbols);
      let at = 0;
      layers.forEach(({ scheme, slots }, layer) => {
        slotsOfLayers[layer].forEach((slot, order) =>
          this.layerBytes.set(
            this.interleaved[slot].subarray(frame * SLOT_BYTES, (frame + 1) * SLOT_BYTES),
            order * SLOT_BYTES,
          ),
        );
        const [bytes, output] = [
          this.layerBytes.subarray(0, slotsOfLayers[layer].length * SLOT_BYTES),
          this.data.subarray(at),
        ];
        if (scheme.modulation === 'tc8psk') this.mapTrellis(bytes, output);
        else if (scheme.modulation === 'bpsk') this.mapBpsk(bytes, output);
        else this.mapQpsk(bytes, scheme.kept, output);
        at += slots * format.SLOT_SYMBOLS;
      });
      this.addPilots(symbols);
    });
    return this.symbols;
  }

  private interleave(slots: number[], source: PacketSource): void {
    const { packet } = this;
    for (let frame = 0; frame < FRAMES; frame++) {
      for (const slot of slots) {
        source(slot, packet.subarray(0, format.PACKET_BYTES));
        this.outer.encode(packet);
        const [dispersal, interleaved] = [format.dispersalOf(frame, slot), this.interleaved[slot]];
        for (let n = 0; n < SLOT_BYTES; n++) interleaved[FRAMES * n + frame] = packet[1 + n] ^ dispersal[n];
      }
    }
  }

  private mapBpsk(bytes: Uint8Array, output: Uint8Array): void {
    for (let n = 0; n < 8 * bytes.length; n++) {
      const coded = this.inner.push((bytes[n >> 3] >> (7 - (n & 7))) & 1);
      output[2 * n] = 4 * (coded >> 1);
      output[2 * n + 1] = 4 * (coded & 1);
    }
  }

  private mapQpsk(bytes: Uint8Array, kept: readonly number[], output: Uint8Array): void {
    let [bits, count, written, place] = [0, 0, 0, 0];
    for (let n = 0; n < 8 * bytes.length; n++) {
      const coded = this.inner.push((bytes[n >> 3] >> (7 - (n & 7))) & 1);
      if (kept[place]) bits = (bits << 1) | (coded >> 1);
      if (kept[place + 1]) bits = (bits << 1) | (coded & 1);
      count += kept[place] + kept[place + 1];
      if (count >= 2) output[written++] = QPSK_POINTS[(bits >> (count -= 2)) & 3];
      place = place + 2 === kept.length ? 0 : place + 2;
    }
  }

  private mapTrellis(bytes: Uint8Array, output: Uint8Array): void {
    for (let n = 0; n < 4 * bytes.length; n++) {
      const pair = bytes[n >> 2] >> (6 - 2 * (n & 3));
      output[n] = 2 * (pair & 2) + TRELLIS_AXES[this.inner.push(pair & 1)];
    }
  }

  private addPilots(frame: Uint8Array): void {
    for (let block = 0, at = HEADER_SYMBOLS; block < format.BLOCKS; block++, at += BLOCK_SYMBOLS) {
      frame.set(this.data.subarray(block * BLOCK_DATA_SYMBOLS, (block + 1) * BLOCK_DATA_SYMBOLS), at);
      for (let n = 0; n < BLOCK_PILOTS; n++)
        frame[at + BLOCK_DATA_SYMBOLS + n] = 4 * format.PILOT_BITS[block * BLOCK_PILOTS + n];
    }
  }
}
