import { HackRf } from './hackrf.js';
import { RawFile } from './raw-file.js';
import type { Source } from './source.js';
import { StandardInput } from './stdin.js';

/** The source that a name stands for. Nothing is opened yet. */
export function createSource(name: string): Source {
  if (name === '-') return new StandardInput();
  const hackRf = /^hackrf(?::(.+))?$/.exec(name);
  return hackRf ? new HackRf(hackRf[1]) : new RawFile(name);
}
