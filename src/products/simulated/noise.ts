/** From -1 to 1, at a point of the lattice. */
function latticeValue(x: number, y: number, seed: number): number {
  let mixed = Math.imul(x, 0x27d4eb2f) ^ Math.imul(y, 0x165667b1) ^ Math.imul(seed, 0x9e3779b1);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d);
  return Math.imul(mixed ^ (mixed >>> 13), 0x297a2d39) / 2 ** 31;
}

function valueNoise(x: number, y: number, seed: number): number {
  const left = Math.floor(x);
  const top = Math.floor(y);
  const across = smoothstep(0, 1, x - left);
  const upper = latticeValue(left, top, seed) * (1 - across) + latticeValue(left + 1, top, seed) * across;
  const lower = latticeValue(left, top + 1, seed) * (1 - across) + latticeValue(left + 1, top + 1, seed) * across;
  return upper + (lower - upper) * smoothstep(0, 1, y - top);
}

/** Rises smoothly from 0 at `from` to 1 at `to`. */
export function smoothstep(from: number, to: number, value: number): number {
  const share = Math.min(1, Math.max(0, (value - from) / (to - from)));
  return share * share * (3 - 2 * share);
}

/** Fractional Brownian motion, mostly within ±1, whose largest features are one unit wide. */
export function fractalNoise(x: number, y: number, seed: number, octaves: number, persistence = 0.55): number {
  let sum = 0;
  for (let octave = 0, weight = 0.7; octave < octaves; octave++, weight *= persistence) {
    sum += weight * valueNoise(x, y, seed + octave);
    // Each octave is turned against the last, which hides the lattice.
    const turned = 1.6 * x + 1.2 * y;
    y = 1.6 * y - 1.2 * x;
    x = turned;
  }
  return sum;
}

/** How much cloud there is, from 0 to 1. Warping the noise by more noise draws it out into fronts and swirls. */
export function cloudCover(x: number, y: number, seed: number, octaves: number): number {
  const warpedX = x + 0.55 * fractalNoise(x, y, seed + 100, 2);
  const warpedY = y + 0.55 * fractalNoise(x, y, seed + 200, 2);
  return smoothstep(0, 0.85, fractalNoise(warpedX, 1.4 * warpedY, seed + 300, octaves, 0.64));
}
