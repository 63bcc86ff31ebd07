/** The weights of Lagrange's cubic through four samples, for a point `fraction` of the way from the second to the third. */
export function setCubicWeights(fraction: number, weights: Float64Array): void {
  const x = fraction;
  weights[0] = (-x * (x - 1) * (x - 2)) / 6;
  weights[1] = ((x + 1) * (x - 1) * (x - 2)) / 2;
  weights[2] = (-(x + 1) * x * (x - 2)) / 2;
  weights[3] = ((x + 1) * x * (x - 1)) / 6;
}

/** The weighted sum of the four samples from `first` on. At four samples a symbol it is about 40 dB from the truth. */
export function applyCubic(weights: Float64Array, rail: Float32Array | Float64Array, first: number): number {
  return (
    weights[0] * rail[first] +
    weights[1] * rail[first + 1] +
    weights[2] * rail[first + 2] +
    weights[3] * rail[first + 3]
  );
}

const scratchWeights = new Float64Array(4);

/** Reads a rail between its samples. */
export function interpolate(rail: Float64Array, position: number): number {
  const below = Math.floor(position);
  setCubicWeights(position - below, scratchWeights);
  return applyCubic(scratchWeights, rail, below - 1);
}
