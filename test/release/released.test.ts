// The folder of each release holds what that release's own build gave. Nothing in it is ever changed.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { checkStation } from '../../src/service/station.js';
import { phaselock, scratchFolder } from '../support/cli.js';
import { surfaceOf } from './surface.js';

describe.each(['80538b3'])('what was released as %s', (release) => {
  const folder = join('test/release', release);

  it('still has its flags, configuration keys, routes, metrics, status fields and exports', async () => {
    const surface = await surfaceOf('.');
    for (const [part, names] of Object.entries(JSON.parse(readFileSync(join(folder, 'surface.json'), 'utf8')))) {
      expect(names.length).toBeGreaterThan(10);
      expect({ [part]: names.filter((name) => !surface[part].includes(name)) }).toEqual({ [part]: [] });
    }
  });

  it.each(readdirSync(join(folder, 'config')))('still takes its %s', (name) => {
    expect(loadConfig(join(folder, 'config', name), checkStation).receivers.length).toBeGreaterThan(0);
  });

  it('still decodes its recording to the frames that it got from it', async () => {
    const out = scratchFolder();
    await phaselock([
      'decode',
      join(folder, 'beacon.sigmf-meta'),
      '--mode',
      'ax25',
      '--symbol-rate',
      '9600',
      '--out',
      out,
    ]);
    const [now, then] = [out, folder].map((place) =>
      readFileSync(join(place, 'frames.jsonl'), 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    );
    expect(now).toMatchObject(then.map((frame) => ({ ...frame, seconds: expect.closeTo(frame.seconds, 2) })));
  });
});
