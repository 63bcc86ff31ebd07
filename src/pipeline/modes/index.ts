import { UsageError } from '../../common/errors.js';
import { listOf } from '../../common/text.js';
import type { Mode } from '../mode.js';
import { ax25 } from './ax25/index.js';
import { burst } from './burst/index.js';
import { ccsds } from './ccsds/index.js';
import { dsr } from './dsr/index.js';
import { hrit } from './hrit/index.js';
import { isdbS } from './isdb-s/index.js';
import { lrpt } from './lrpt/index.js';
import { orbcomm } from './orbcomm/index.js';

export const MODES: readonly Mode[] = [dsr, isdbS, burst, ccsds, ax25, lrpt, hrit, orbcomm];

export const MODE_NAMES = MODES.map((mode) => mode.name);

export function modeNamed(name: string): Mode {
  const mode = MODES.find((candidate) => candidate.name === name);
  if (!mode) throw new UsageError(`There is no mode "${name}". Choose ${listOf(MODE_NAMES)}.`);
  return mode;
}
