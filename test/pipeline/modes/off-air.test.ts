import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { eventually, phaselock, scratchFolder, serve } from '../../support/cli.js';
import { capture, fixture, FIXTURES } from '../../support/fixtures.js';
import { decode } from '../../support/link.js';
import { decodeAudio, HRIT, listedFrames, missingFrames, recordedAudio, RECORDINGS } from '../../support/satellites.js';

const decoded = new Map();
function decodeRecording(name) {
  const recording = RECORDINGS.find((candidate) => candidate.name === name);
  if (!decoded.has(name)) decoded.set(name, decodeAudio(recordedAudio(name), recording));
  return decoded.get(name);
}

describe.skipIf(!FIXTURES)('recordings of real satellites', () => {
  it.each(RECORDINGS)('gets from $name every frame that gr-satellites gets', ({ name }) => {
    const heard = decodeRecording(name).output.frames.map(({ hex }) => hex);
    expect(heard.length).toBeGreaterThan(0);
    expect(missingFrames(listedFrames(`off-air/${name}`), heard)).toEqual([]);
  });

  it('gets more frames in total', () => {
    const sum = (count) => RECORDINGS.reduce((total, { name }) => total + count(name), 0);
    expect(sum((name) => decodeRecording(name).output.frames.length)).toBeGreaterThan(
      sum((name) => listedFrames(`off-air/${name}`).length),
    );
  });

  it.each([
    ['picsat_9k6', 12200, { scrambler: 'g3ruh' }],
    ['zhou_enlai', 13600, { stations: [{ callsign: 'BI4ST', frames: 1 }] }],
    ['pwsat2', 1450, { frames: 4 }],
    ['itasat1', 1600, { scrambler: 'none' }],
    [
      'by701',
      10950,
      { variant: { basis: 'conventional', precoding: 'nrz-m', codeOrder: '171-133', codeInversion: 'inverted' } },
    ],
  ])('reports the carrier and the sender of %s', (name, carrierHz, payload) => {
    const { status } = decodeRecording(name);
    expect(Math.abs(status.signal.carrierOffsetHz - carrierHz)).toBeLessThan(80);
    expect(status.payload).toMatchObject(payload);
  });

  it('decodes a WAV file from the command line', async () => {
    const out = scratchFolder();
    const wav = fixture('captures/off-air/zhou_enlai.wav');
    const { status } = await phaselock(['decode', wav, '--mode', 'ax25', '--symbol-rate', '9600', '--out', out]);
    expect(status).toBe(0);
    expect(JSON.parse(readFileSync(join(out, 'frames.jsonl'), 'utf8')).info).toBe('Hi , I am ASES SPACE!');
  });
});

describe.skipIf(!FIXTURES)('HRIT from another transmitter', () => {
  it('gives an unbroken run of frames, and names the variant', () => {
    const { output, status } = decode(capture('hrit_2400k.cu8'), HRIT);
    expect(output.frames.length).toBeGreaterThanOrEqual(43);
    expect(listedFrames('hrit').join()).toContain(output.frames.map(({ hex }) => hex).join());
    expect(status.payload).toMatchObject({
      variant: { basis: 'dual', precoding: 'nrz-m', codeOrder: '171-133', codeInversion: 'none' },
      virtualChannels: [{ id: 13, frames: output.frames.length, gaps: 0 }],
    });
    expect(status.signal.esn0Db).toBeCloseTo(1.5, 0);
    expect(status.signal.carrierOffsetHz).toBeCloseTo(-28e3, -2);
  });

  it('is received live from an emulated RTL-SDR with the example configuration', async () => {
    const cwd = scratchFolder();
    const emulate = ['rtl-sdr', fixture('captures/hrit_2400k.cu8')];
    await serve(['--config', resolve('config/goes-hrit.yaml')], { cwd, emulate });
    const written = () =>
      readFileSync(join(cwd, 'hrit.raw'))
        .toString('hex')
        .match(/.{1784}/g) ?? [];
    // The radio plays the file in a loop, so this many frames take the receiver over its seam.
    await eventually(() => written().length > 100);
    const listed = listedFrames('hrit');
    expect(written().filter((hex) => !listed.includes(hex))).toEqual([]);
  });
});
