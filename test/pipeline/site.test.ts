import { describe, expect, it } from 'vitest';
import { Random } from '../../src/pipeline/transmit/random.js';
import { capture, FIXTURES } from '../support/fixtures.js';
import { decode } from '../support/link.js';
import { listedFrames, missingFrames } from '../support/satellites.js';
import { deliveryAtSite, receiveAtSite, SITE_LINKS } from '../support/site.js';

const { hrit, dsr, burst } = SITE_LINKS;

describe.skipIf(!FIXTURES)('samples from the field', () => {
  it.each([
    ['hrit-tone', 2400, 'cs8', 927e3, 2, { sparks: null, tones: [expect.anything()] }],
    ['hrit-sparks', 2400, 'cs8', 927e3, 2, { sparks: { perSecond: expect.closeTo(120, -1) }, tones: [] }],
    ['ax25-crystal', 250, 'cs8', 9600, 14, { sparks: null, tones: [] }],
    ['ax25-sparks', 48, 'cs16', 1200, 11, { sparks: { perSecond: expect.closeTo(100, -1) }, tones: [] }],
    ['ax25-steps', 48, 'cs16', 1200, 14, { sparks: null, tones: [] }],
    ['ax25-neighbour', 48, 'cs16', 1200, 14, { sparks: null, tones: [] }],
  ])('gives nine tenths of what was sent in %s', (name, kilosamples, format, symbolRate, esn0Db, site) => {
    const settings = {
      mode: name.startsWith('hrit') ? 'ccsds' : 'ax25',
      format,
      sampleRate: 1e3 * kilosamples,
      symbolRate,
    };
    const { output, status } = decode(capture(`field/${name}_${kilosamples}k.${format}`), settings);
    const [sent, heard] = [listedFrames(`field/${name}`), output.frames.map(({ hex }) => hex)];
    expect(missingFrames(sent, heard).length / sent.length).toBeLessThanOrEqual(0.1);
    expect(Math.abs(status.signal.esn0Db - esn0Db)).toBeLessThan(1);
    expect(status.site).toMatchObject(site);
  });
});

describe('Es/N0 under clipping', () => {
  it.each([
    ['HRIT', { ...hrit, seconds: 0.07 }],
    ['HRIT at 1.6 samples a symbol', { ...hrit, sampleRate: 1.5e6, seconds: 0.07 }],
    ['strong LRPT', { ...SITE_LINKS.lrpt, esn0Db: 18, seconds: 0.5 }],
    ['DSR', { ...dsr, esn0Db: 8, seconds: 0.05 }],
    ['AX.25', { ...SITE_LINKS['ax25 9,600'], sampleRate: 48e3, seconds: 0.35 }],
  ])('never rewards too much gain in %s', (_, link) => {
    const clippings = [-6, 0, 6, 20].map((levelDbfs) => ({ format: 'cu8', channel: { levelDbfs } }));
    clippings.push({ format: 'cs16', channel: { levelDbfs: -22, clipLevel: 1 / 16 } });
    clippings.push({ format: 'cf32', channel: { levelDbfs: 2, clipLevel: 1 } });
    const excess = clippings.map(
      (clipping) => receiveAtSite({ ...link, ...clipping }).status.signal.esn0Db - link.esn0Db,
    );
    expect(Math.max(...excess)).toBeLessThan(0.5);
    expect(excess[0]).toBeGreaterThan(-0.5);
  });
});

describe('a receiver that is locked', () => {
  it('says so if every block fails, and not if they pass', () => {
    const link = { ...hrit, seconds: 0.3 };
    expect(receiveAtSite(link).status.warnings).toEqual([]);
    const warnings = new Set();
    const between = ({ receiver }) => receiver.status().warnings.forEach((warning) => warnings.add(warning));
    const { status } = receiveAtSite({ ...link, esn0Db: -2.6, seconds: 0.5, between });
    expect(status.payload.frames).toBe(0);
    expect([...warnings]).toEqual([expect.stringMatching(/locked, but every block fails/)]);
    expect(status.warnings).toEqual([...warnings]);
  });

  it.each([
    ['ax25 1,200', { ...SITE_LINKS['ax25 1,200'], seconds: 5 }],
    ['ax25 9,600', SITE_LINKS['ax25 9,600']],
    ['slow ccsds', { ...SITE_LINKS['slow ccsds'], seconds: 2.15 }],
    ['burst', { ...burst, sampleRate: 48e3, symbolRate: 4800, seconds: 3, options: { gapSymbols: 40 } }],
  ])('loses no frame of %s to four retunes a second', (_, link) => {
    const random = new Random(3);
    let [retunes, offsetHz] = [0, 0];
    const between = ({ receiver }) => {
      if (receiver.seconds < (retunes + 1) / 4) return;
      retunes++;
      offsetHz += random.uniform(-200, 200);
      receiver.retune({ offsetHz, shiftHz: 0 });
    };
    expect(deliveryAtSite(link, {}, { between }).delivered).toBe(1);
    expect(retunes).toBeGreaterThan(6);
  });
});
