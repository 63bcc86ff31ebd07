import { clamp } from '../../common/units.js';

/** Lightness rises all the way, so it reads in grey and to every eye. */
const STOPS = [
  [10, 16, 32],
  [22, 52, 104],
  [20, 118, 148],
  [74, 190, 160],
  [246, 240, 160],
];
const SHADES = Array.from({ length: 256 }, (_, shade) => {
  const place = (shade / 256) * (STOPS.length - 1);
  const [from, to] = STOPS.slice(Math.floor(place));
  return [...from.map((value, part) => value + (to[part] - value) * (place % 1)), 255];
});

/** Red, green, blue and opacity for a share from 0 to 1. */
export const shadeOf = (share: number): number[] => SHADES[Math.round(255 * clamp(share, 0, 1))];
