import { CLEAR_EVIDENCE, type FoundCarrier } from './carrier-finder.js';
import type { CarrierTurns, Place } from './carrier-turns.js';
import type { Track, TrackTools } from './track.js';
import type { WindowSpectrum } from './window-spectrum.js';

/** PSK that can be decoded is more coherent than this. Speech and noise are less. */
const LEAST_PSK_COHERENCE = { 2: 0.25, 4: 0 };

/** One window's findings, to be shared out among the tracks. */
export interface Sighting {
  spectrum: WindowSpectrum;
  /** The strongest first. */
  carriers: FoundCarrier[];
  /** The window before, and how many bins the centre has glided since. */
  previous: { spectrum: WindowSpectrum; glided: number } | null;
  expectedHz: number | null;
}

/** Gives each carrier that is found to a track. Tracks are made as they are needed, and with too few, carriers take turns. */
export class Tracks {
  readonly all: Track[];
  /** The one whose figures are reported. */
  shown: Track;
  private shownPlace: Place | null = null;

  constructor(
    private readonly tools: TrackTools,
    private readonly turns: CarrierTurns,
    private readonly most: number,
    private readonly createTrack: () => Track,
  ) {
    this.shown = createTrack();
    this.all = [this.shown];
  }

  advance({ spectrum, carriers, previous, expectedHz }: Sighting): void {
    const { tools, turns } = this;
    const given = this.matchFollowed(carriers);
    const others = carriers.filter((carrier) => ![...given.values()].includes(carrier));
    const waiting = others.map((carrier) => ({ carrier, place: turns.placeAt(tools.hertzAt(carrier.cycles)) }));
    waiting.sort((a, b) => turns.compare(a.place, b.place, expectedHz));
    const starting = new Set<Track>();
    for (const { carrier, place } of waiting) {
      const clear = carrier.evidence > CLEAR_EVIDENCE;
      const idle = this.all.find((track) => !given.has(track) && !track.coasts);
      const track = idle ?? (clear ? (this.newTrack() ?? this.yieldingTo(place, given, expectedHz)) : null);
      if (!track) continue;
      track.letGo();
      track.place = place;
      given.set(track, carrier);
      starting.add(track);
    }
    for (const track of this.all) {
      const carrier = given.get(track) ?? null;
      if (carrier && previous && starting.has(track)) track.lookBack(previous.spectrum, carrier, previous.glided);
      track.advance(spectrum, carrier);
      this.judge(track);
    }
    this.chooseShown(expectedHz);
  }

  /** Pairs each track that has a carrier with the one found near it. Of two that have come together, one lets go. */
  private matchFollowed(carriers: FoundCarrier[]): Map<Track, FoundCarrier> {
    const { symbols } = this.tools.shape;
    const given = new Map<Track, FoundCarrier>();
    const taken: number[] = [];
    for (const track of this.all) {
      const { expected } = track;
      if (!expected) continue;
      const away = (cycles: number): number => Math.abs(cycles - expected.cycles);
      if (taken.some((cycles) => away(cycles) < symbols / 2)) {
        track.letGo();
        continue;
      }
      const own = carriers.find((carrier) => away(carrier.cycles) < symbols && !taken.includes(carrier.cycles));
      if (own) given.set(track, own);
      taken.push((own ?? expected).cycles);
    }
    return given;
  }

  private newTrack(): Track | null {
    return this.all.length < this.most ? this.all[this.all.push(this.createTrack()) - 1] : null;
  }

  /** A track whose carrier has faded gives way first, unless that has given frames and the newcomer has not. */
  private yieldingTo(place: Place, given: Map<Track, FoundCarrier>, expectedHz: number | null): Track | null {
    const isClear = (track: Track): boolean => (given.get(track)?.evidence ?? 0) > CLEAR_EVIDENCE;
    const faded = this.all.find((track) => !isClear(track) && !(track.place?.proven && place.lastTurn > 0));
    if (faded) return faded;
    const compare = (a: Place | null, b: Place | null): number =>
      this.turns.compare(a ?? place, b ?? place, expectedHz);
    const last = this.all.reduce((a, b) => (compare(a.place, b.place) > 0 ? a : b));
    return compare(place, last.place) < 0 ? last : null;
  }

  private judge(track: Track): void {
    const { place, expected } = track;
    if (!place || !expected) return;
    place.hertz = this.tools.hertzAt(expected.cycles);
    const isPsk = track.coherence >= LEAST_PSK_COHERENCE[this.tools.shape.order];
    if (track.consumer.gaveFrames()) {
      this.turns.note(place, 'frames');
      this.shown = track;
      this.shownPlace = place;
    } else if (track.present) this.turns.note(place, isPsk ? 'nothing' : 'not PSK');
  }

  /** The last to give frames, or else the first in turn. */
  private chooseShown(expectedHz: number | null): void {
    if (this.shownPlace?.proven) return;
    for (const track of this.all) {
      const { present, place } = this.shown;
      if (
        track.present &&
        track.place &&
        (!present || !place || this.turns.compare(track.place, place, expectedHz) < 0)
      )
        this.shown = track;
    }
  }
}
