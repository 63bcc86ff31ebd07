/** The root raised cosine pulse of unit energy, at a time in symbols. */
export function rootRaisedCosine(time: number, rollOff: number): number {
  const x = 4 * rollOff * time;
  if (Math.abs(time) < 1e-9) return 1 - rollOff + (4 * rollOff) / Math.PI;
  if (Math.abs(Math.abs(x) - 1) < 1e-7) {
    const angle = Math.PI / (4 * rollOff);
    return (rollOff / Math.SQRT2) * ((1 + 2 / Math.PI) * Math.sin(angle) + (1 - 2 / Math.PI) * Math.cos(angle));
  }
  return (
    (Math.sin(Math.PI * time * (1 - rollOff)) + x * Math.cos(Math.PI * time * (1 + rollOff))) /
    (Math.PI * time * (1 - x * x))
  );
}

/** The power spectrum of that pulse, at a frequency in symbol rates. */
export function raisedCosineSpectrum(frequency: number, rollOff: number): number {
  const intoSkirt = (Math.abs(frequency) - (1 - rollOff) / 2) / rollOff;
  return intoSkirt <= 0 ? 1 : intoSkirt >= 1 ? 0 : (1 + Math.cos(Math.PI * intoSkirt)) / 2;
}

/**
 * A low-pass pulse of unit gain, at a time in samples: a sinc under a Blackman window. It is half way down at `cutoff`
 * (in sample rates), takes about 5.5 / `span` to go from pass to stop, and then stays 70 dB down.
 */
export function lowPass(time: number, cutoff: number, span: number): number {
  if (Math.abs(time) >= span / 2) return 0;
  const angle = (2 * Math.PI * time) / span;
  const sinc = time === 0 ? 2 * cutoff : Math.sin(2 * Math.PI * cutoff * time) / (Math.PI * time);
  return sinc * (0.42 + 0.5 * Math.cos(angle) + 0.08 * Math.cos(2 * angle));
}
