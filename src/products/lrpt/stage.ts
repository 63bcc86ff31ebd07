import type { PictureFacts, Raster } from '../../common/pictures.js';
import { picturePath } from '../paths.js';
import type { Preview, ProductContext, ProductStage } from '../product.js';
import { PACKET_COUNT_MASK, PacketReader, viewOf, type SpacePacket } from '../space-packets.js';
import { composite, previewOf, type Composite } from './composite.js';
import * as format from './format.js';
import { Swath } from './geolocation.js';
import { decodeStrip } from './jpeg.js';
import { Pass, rowsBetween, type Strip } from './pass.js';

/** A longer gap, by the satellite's clock or by ours, ends the pass. */
export const LONGEST_FADE_SECONDS = 200;
/** Twenty minutes. No pass lasts more than sixteen. */
export const MOST_ROWS = 1000;

export interface LrptProducts {
  /** The one heard last. */
  satellite: string | null;
  pictures: number;
  /** Of the pass that is arriving. A row is eight lines. */
  rows: number;
  packets: number;
  /** Missing from the packet count, within passes. */
  lostPackets: number;
  damagedPackets: number;
  encryptedFrames: number;
}

/** Meteor-M frames to pictures: for each pass, one of each channel and a composite. */
export class LrptStage implements ProductStage<LrptProducts> {
  private readonly reader = new PacketReader(format.INSERT_ZONE_BYTES, (packet) => this.take(packet));
  private readonly totals = { pictures: 0, packets: 0, lostPackets: 0, damagedPackets: 0, encryptedFrames: 0 };
  private pass: Pass | null = null;
  /** A strip whose time does not follow on. Packets have no check of their own, so the next strip must bear it out. */
  private doubted: Strip | null = null;
  /** Who sends the pass, how often it has said so, and when last. */
  private sender: { id: number; reports: number; timeMs: number } | null = null;
  private reportedId: number | null = null;
  private satellite: string | null = null;
  private previous: { count: number; timeMs: number } | null = null;
  private seconds = 0;
  private heardSeconds = 0;

  constructor(private readonly context: ProductContext) {}

  push(frame: Uint8Array, seconds: number): void {
    this.advance(seconds);
    if ((frame[1] & 0x3f) !== format.PICTURE_VIRTUAL_CHANNEL) return;
    if (frame[6] === 0) this.reader.push(frame);
    else this.totals.encryptedFrames++;
  }

  advance(seconds: number): void {
    this.seconds = seconds;
    if (seconds - this.heardSeconds > LONGEST_FADE_SECONDS) this.flush();
  }

  flush(): void {
    if (this.doubted && (!this.pass || continues(this.pass.endMs, this.doubted))) this.accept(this.doubted);
    else if (this.doubted) this.totals.damagedPackets++;
    this.doubted = this.previous = null;
    this.finishPass();
  }

  status(): LrptProducts {
    const damagedPackets = this.totals.damagedPackets + this.reader.damagedPackets;
    return { satellite: this.satellite, rows: this.pass?.rowCount ?? 0, ...this.totals, damagedPackets };
  }

  preview(mostPixels: number): Preview | null {
    const { pass } = this;
    if (!pass) return null;
    const made = previewOf(pass, this.swathOf(pass), mostPixels);
    const asSent = { width: format.LINE_PIXELS, height: format.ROW_LINES * pass.rowCount };
    return { facts: { ...this.compositeFacts(pass, made), ...asSent }, raster: made.raster };
  }

  private take({ apid, count, data }: SpacePacket): void {
    const channel = apid - format.APID_BEFORE_CHANNELS;
    const isTelemetry = apid === format.TELEMETRY_APID;
    if (!isTelemetry && (channel < 1 || channel > format.CHANNELS)) return;
    this.totals.packets++;
    if (data.length <= format.SATELLITE_AT) {
      this.totals.damagedPackets++;
      return;
    }
    this.heardSeconds = this.seconds;
    const timeMs = format.readTimeMs(data, this.pass?.endMs ?? this.doubted?.timeMs ?? this.context.nowMs());
    this.countLost(count, timeMs);
    if (isTelemetry) return this.identify(data[format.SATELLITE_AT] >> 4, timeMs);

    const place = data[format.FIRST_BLOCK_AT] / format.BLOCKS_PER_PACKET;
    const isSound =
      Number.isInteger(place) &&
      place < format.PACKETS_PER_ROW &&
      viewOf(data).getUint16(format.MARKER_AT) === format.MARKER;
    const pixels = isSound && decodeStrip(data.subarray(format.BLOCKS_AT), data[format.QUALITY_AT]);
    if (pixels) this.place({ timeMs, channel, place, pixels });
    else this.totals.damagedPackets++;
  }

  private countLost(count: number, timeMs: number): void {
    const { previous } = this;
    if (previous && continues(previous.timeMs, { timeMs })) {
      const missing = (count - previous.count - 1) & PACKET_COUNT_MASK;
      const room = (rowsBetween(previous.timeMs, timeMs) + 1) * (format.CHANNELS * format.PACKETS_PER_ROW + 1);
      if (missing < room) this.totals.lostPackets += missing;
    }
    this.previous = { count, timeMs };
  }

  private place(strip: Strip): void {
    const { doubted } = this;
    this.doubted = null;
    if (doubted) {
      const [doubtedFits, stripFits] = [doubted, strip].map((each) => this.pass && continues(this.pass.endMs, each));
      // If one of the two belongs to the pass and the other does not, the other is the suspect.
      if (doubtedFits === stripFits ? continues(doubted.timeMs, strip) : doubtedFits) this.accept(doubted);
      else this.totals.damagedPackets++;
    }
    if (this.pass && rowsBetween(this.pass.endMs, strip.timeMs) === 0) this.accept(strip);
    else this.doubted = strip;
  }

  private accept(strip: Strip): void {
    if (this.pass && !continues(this.pass.endMs, strip)) this.finishPass();
    if (this.pass && rowsBetween(this.pass.startMs, strip.timeMs) >= MOST_ROWS) this.finishPass();
    this.pass ??= new Pass(strip.timeMs);
    this.pass.add(strip);
  }

  /** Another satellite is believed when it has named itself twice running. */
  private identify(id: number, timeMs: number): void {
    const { sender } = this;
    const isRepeated = id === this.reportedId;
    this.reportedId = id;
    if (sender && id !== sender.id) {
      if (!isRepeated) return;
      if (sender.reports > 1) {
        const later = this.pass?.split(sender.timeMs) ?? null;
        this.finishPass();
        this.pass = later;
      }
    }
    this.sender = { id, reports: id === sender?.id ? sender.reports + 1 : 1, timeMs };
    this.satellite = this.senderName;
  }

  private get senderName(): string | null {
    return (this.sender && format.SATELLITES[this.sender.id]) ?? null;
  }

  private finishPass(): void {
    const { pass } = this;
    this.pass = null;
    if (pass) {
      for (const [channel, receivedRatio] of pass.receivedRatios()) {
        const raster = pass.plane(channel);
        const facts = this.factsOf(pass, raster, `channel ${channel}`);
        this.deliver({ ...facts, kind: 'channel', channel, receivedRatio }, raster, `channel-${channel}`);
      }
      const made = composite(pass, this.swathOf(pass));
      this.deliver(this.compositeFacts(pass, made), made.raster, 'composite');
    }
    this.sender = null;
  }

  private swathOf(pass: Pass): Swath | null {
    const name = this.senderName;
    return name ? Swath.of((timeMs) => this.context.locate(name, timeMs), pass.startMs, pass.lines) : null;
  }

  private compositeFacts(pass: Pass, { raster, channels, name }: Composite): PictureFacts {
    const ratios = pass.receivedRatios();
    const receivedRatio = channels.reduce((sum, channel) => sum + (ratios.get(channel) ?? 0), 0) / channels.length;
    const channel = channels.length === 1 ? channels[0] : null;
    return { ...this.factsOf(pass, raster, name), kind: 'composite', channel, receivedRatio };
  }

  private factsOf(pass: Pass, raster: Raster, name: string): Omit<PictureFacts, 'kind' | 'channel' | 'receivedRatio'> {
    const satellite = this.senderName;
    const sender = satellite === 'simulated' ? 'Simulated pass' : (satellite ?? 'meteor').replaceAll('m', 'M');
    const time = new Date(pass.startMs).toISOString();
    return { satellite, region: null, title: `${sender}, ${name}`, time, width: raster.width, height: raster.height };
  }

  private deliver(facts: PictureFacts, raster: Raster, ending: string): void {
    this.totals.pictures++;
    const path = picturePath([facts.satellite ?? 'meteor'], Date.parse(facts.time), ending);
    this.context.sink.picture({ facts, path, raster });
  }
}

/** Whether a strip can be of the same pass as an earlier row. */
function continues(earlierMs: number, { timeMs }: { timeMs: number }): boolean {
  return rowsBetween(earlierMs, timeMs) >= 0 && timeMs - earlierMs <= LONGEST_FADE_SECONDS * 1000;
}
