import { clamp } from '../../common/units.js';

const PITCH_AT_0_DB_HZ = 330;
/** A tenth of a decibel is then 15 cents, which most ears can tell. */
const DECIBELS_AN_OCTAVE = 8;
const VOLUME = 0.2;
const GLIDE_SECONDS = 0.05;

/** A tone that rises with Es/N0, for someone whose eyes are on the dish. It is silent without a signal. */
export class Tone {
  private readonly context = new AudioContext();
  private readonly oscillator = new OscillatorNode(this.context);
  private readonly volume = new GainNode(this.context, { gain: 0 });

  constructor() {
    this.oscillator.connect(this.volume).connect(this.context.destination);
    this.oscillator.start();
  }

  follow(esn0Db: number | null): void {
    const { currentTime } = this.context;
    this.volume.gain.setTargetAtTime(esn0Db === null ? 0 : VOLUME, currentTime, GLIDE_SECONDS);
    if (esn0Db === null) return;
    const pitchHz = PITCH_AT_0_DB_HZ * 2 ** (clamp(esn0Db, -10, 32) / DECIBELS_AN_OCTAVE);
    this.oscillator.frequency.setTargetAtTime(pitchHz, currentTime, GLIDE_SECONDS);
  }

  close(): void {
    void this.context.close();
  }
}
