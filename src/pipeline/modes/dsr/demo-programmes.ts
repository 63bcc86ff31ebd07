import type { Random } from '../../transmit/random.js';
import { AUDIO_RATE } from './format.js';
import type { ProgrammeSource } from './transmitter.js';

const NOTE_SAMPLES = AUDIO_RATE / 4;
const NOTES = 32;
/** A pentatonic scale, in semitones: any order of it makes a tune. */
const SCALE = [0, 2, 4, 7, 9, 12, 14, 16];
const STATIONS: [name: string, programmeType: number, channels: number][] = [
  ['Glocken', 15, 2],
  ['Harfe', 13, 2],
  ['Mono A', 3, 1],
  ['Mono B', 1, 1],
  ...Array.from({ length: 13 }, (_, n): [string, number, number] => [`Töne ${n + 4}`, 3 + n, 2]),
];

/** One plucked note for each step of the scale, in two octaves. */
function pluckedNotes(): Float32Array[] {
  return [0, 12].flatMap((octave) =>
    SCALE.map((semitones) => {
      const radians = (2 * Math.PI * 220 * 2 ** ((semitones + octave) / 12)) / AUDIO_RATE;
      return Float32Array.from({ length: NOTE_SAMPLES }, (_, n) => {
        const envelope = Math.min(1, n / 100) * (1 - n / NOTE_SAMPLES) ** 2;
        return envelope * (Math.sin(radians * n) + 0.3 * envelope * Math.sin(2 * radians * n));
      });
    }),
  );
}

/** A full multiplex of endless little tunes, each of its own. */
export function demoProgrammes(random: Random): ProgrammeSource[] {
  const notes = pluckedNotes();
  return STATIONS.map(([name, programmeType, channels], station) => {
    const tune = Array.from({ length: NOTES }, () => ({
      note: notes[(station % 2) * SCALE.length + random.below(SCALE.length)],
      levels: [random.uniform(0.05, 0.35), random.uniform(0.05, 0.35)],
    }));
    let position = 0;
    const read = (target: Float32Array): number => {
      for (let at = 0; at < target.length; at += channels, position = (position + 1) % (NOTES * NOTE_SAMPLES)) {
        const { note, levels } = tune[Math.floor(position / NOTE_SAMPLES)];
        for (let side = 0; side < channels; side++) target[at + side] = note[position % NOTE_SAMPLES] * levels[side];
      }
      return target.length;
    };
    return { name, programmeType, music: true, channels, read };
  });
}
