import { existsSync } from 'node:fs';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { createSource } from '../../src/drivers/index.js';
import { RTL_SDR } from '../../src/drivers/rtl-sdr.js';
import { listRadios } from '../../src/drivers/usb/inventory.js';
import { eventually } from '../support/cli.js';
import { bus, FakeHackRf, FakeRtlSdr, RADIOS } from './fake-usb.js';

vi.mock('usb', () => import('./fake-usb.js'));
beforeEach(() => void (bus.length = 0));

const TUNING = { frequency: 435e6, sampleRate: 2.4e6 };

/** The fault must be one that is tried again. */
async function faultOf(promise) {
  const error = await promise.then(
    () => expect.unreachable(),
    (fault) => fault,
  );
  expect(error).not.toBeInstanceOf(UsageError);
  return error.message;
}

async function streaming(name, radio) {
  const source = createSource(name);
  await source.open(TUNING);
  const stop = new AbortController();
  const heard = { bytes: [], overruns: 0 };
  const sink = {
    write: async (bytes) => void heard.bytes.push(...bytes),
    overrun: (count) => (heard.overruns += count),
  };
  const done = source.stream(sink, stop.signal);
  await eventually(() => radio.queue.length >= 4);
  return { source, stop, heard, done };
}

describe.each(RADIOS)('%s', (name, title, Radio) => {
  it('says that none is plugged in, and opens once one is', async () => {
    const source = createSource(name);
    expect(await faultOf(source.open(TUNING))).toContain(`No ${title} is plugged in`);
    new Radio();
    expect(await source.open(TUNING)).toMatchObject({ sampleRate: 2.4e6 });
  });

  it.each(['', ':00000001'])('names the udev rules, which exist, when permission is denied%s', async (selector) => {
    new Radio().faults.open = 'ERROR_ACCESS';
    const message = await faultOf(createSource(name + selector).open(TUNING));
    expect(existsSync(/Copy (.*60-phaselock\.rules) to \/etc\/udev\/rules\.d/.exec(message)[1])).toBe(true);
  });

  it('says that another program has it, and leaves its settings alone', async () => {
    const radio = new Radio();
    radio.faults.claim = 'ERROR_BUSY';
    const source = createSource(name);
    expect(await faultOf(source.open(TUNING))).toContain(`Another program is using the ${title}`);
    await source.close();
    expect(radio.requests.filter(({ request }) => request !== 18)).toEqual([]);
    expect(radio.isOpen).toBe(false);
  });

  it('names usbfs_memory_mb when a transfer finds no memory', async () => {
    const radio = new Radio();
    const source = createSource(name);
    await source.open(TUNING);
    radio.faults.submit = 'ERROR_NO_MEM';
    expect(await faultOf(source.stream({}, new AbortController().signal))).toContain('usbfs_memory_mb');
  });

  it('keeps what arrived and cancels the rest, when it is unplugged between two transfers', async () => {
    const radio = new Radio();
    const { heard, done } = await streaming(name, radio);
    radio.deliver([1, 2]);
    radio.faults.submit = 'ERROR_NO_DEVICE';
    radio.deliver([3, 4]);
    expect(await faultOf(done)).toContain(`The ${title} was unplugged`);
    expect([heard.bytes, radio.queue]).toEqual([[1, 2, 3, 4], []]);
  });

  it('stops although its transfers never come back', async () => {
    const radio = Object.assign(new Radio(), { ignoresCancel: true });
    const { source, stop, done } = await streaming(name, radio);
    stop.abort();
    await done;
    await source.close();
    expect(radio.claimed).toBe(false);
  });

  it.each([
    ['is reset if it opens but never sends', [], 1],
    ['is not reset if it did send', [1, 2], 0],
  ])('%s', async (_, bytes, resets) => {
    const radio = new Radio();
    const { source, stop, done } = await streaming(name, radio);
    radio.deliver(bytes);
    const later = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 1250);
    stop.abort();
    await done.finally(() => later.mockRestore());
    await source.close();
    expect(radio.resets).toBe(resets);
  });

  it('gives two receivers that start together a radio each, and a third none', async () => {
    const radios = [new Radio({ port: 1 }), new Radio({ port: 2 })];
    await Promise.all([createSource(name).open(TUNING), createSource(name).open(TUNING)]);
    expect(await faultOf(createSource(name).open(TUNING))).toContain('Another receiver is using');
    expect(radios.map(({ claimed }) => claimed)).toEqual([true, true]);
  });
});

describe('several RTL-SDRs', () => {
  const claims = () => bus.map(({ claimed }) => claimed);

  it.each([
    ['rtl-sdr:1090', [true, false]],
    ['rtl-sdr:00000001', [false, true]],
    ['rtl-sdr:1', [true, false]],
    ['rtl_sdr:0', [false, true]],
  ])('%s takes the right one, counting in the order of the ports', async (name, expected) => {
    new FakeRtlSdr({ port: 10, serial: '1090' });
    new FakeRtlSdr({ port: 9, serial: '00000001' });
    await createSource(name).open(TUNING);
    expect(claims()).toEqual(expected);
  });

  it('are listed, not guessed between, when they have one serial', async () => {
    for (const port of [1, 2]) new FakeRtlSdr({ port });
    expect(await faultOf(createSource('rtl-sdr:00000001').open(TUNING))).toContain(
      'rtl-sdr:0 (USB port 1-1) or rtl-sdr:1 (USB port 1-2)',
    );
    expect(claims()).toEqual([false, false]);
  });

  it("do not take each other's place while one is unplugged", async () => {
    const [first] = [1, 2].map((port) => new FakeRtlSdr({ port }));
    const sources = ['rtl-sdr:0', 'rtl-sdr:1'].map(createSource);
    for (const source of sources) await source.open(TUNING).then(() => source.close());
    first.unplug();
    expect(await faultOf(sources[0].open(TUNING))).toContain('with the index 0 is not plugged in');
    await sources[1].open(TUNING);
    expect(claims()).toEqual([true]);
  });

  it('are listed with a name that tells them apart, and why one cannot be opened', async () => {
    for (const [port, serial] of ['00000001', '00000001', 'roof', '7'].entries()) new FakeRtlSdr({ port, serial });
    bus[1].faults.claim = 'ERROR_BUSY';
    new FakeRtlSdr({ port: 5 }).faults.open = 'ERROR_ACCESS';
    expect(await listRadios(RTL_SDR)).toMatchObject([
      { source: 'rtl-sdr:0', available: true, error: null },
      { source: 'rtl-sdr:1', available: false, error: expect.stringContaining('Another program') },
      { source: 'rtl-sdr:roof', available: true },
      { source: 'rtl-sdr:3', available: true },
      { source: 'rtl-sdr:4', available: false, serial: null, error: expect.stringContaining('udev') },
    ]);
    expect(bus.some(({ isOpen }) => isOpen)).toBe(false);
  });
});

describe("an RTL-SDR's tuner", () => {
  const V4 = { tunerAddress: 0x74, branding: ['RTLSDRBlog', 'Blog V4'] };

  it.each([
    [0xc6, 0xa1, 'an FC0012, and not'],
    [0xc6, 0xa3, 'an FC0013, and not'],
    [0xac, 0xd6, 'an FC2580, and not'],
    [0xc0, 0x69, 'not'],
  ])('at address %d with id %d is %s one that is driven', async (tunerAddress, tunerId, name) => {
    new FakeRtlSdr({ tunerAddress, tunerId });
    expect(await faultOf(createSource('rtl-sdr').open(TUNING))).toContain(
      `is ${name} an R820T or an R828D. Run rtl_tcp`,
    );
  });

  it.each([
    [0b0110_0000, 6],
    [0b1111_0000, 0],
  ])('takes the calibration %d as the trim %d', async (trimOnWire, trim) => {
    const radio = Object.assign(new FakeRtlSdr(), { trimOnWire });
    await createSource('rtl-sdr').open(TUNING);
    expect(radio.tunerWrites.findLast(([register]) => register === 0x0a)[1] & 0x0f).toBe(trim);
  });

  it('has only its amplifiers touched by a new gain, and nothing by a figure for the same step', async () => {
    const [radio, source] = [new FakeRtlSdr(V4), createSource('rtl-sdr')];
    await source.open({ ...TUNING, gain: '20' });
    radio.requests.length = 0;
    expect(await source.retune({ ...TUNING, gain: '19.5' })).toMatchObject({ gain: '19.7' });
    expect(radio.requests).toEqual([]);
    expect(await source.retune({ ...TUNING, gain: 'max' })).toMatchObject({ gain: '49.6' });
    expect(radio.tunerWrites.map(([register]) => register)).toEqual([0x05, 0x07]);
  });

  it('goes back to the frequency before, when its PLL did not lock at another', async () => {
    const [radio, source] = [new FakeRtlSdr(), createSource('rtl-sdr')];
    await source.open(TUNING);
    const before = new Map(radio.tunerWrites);
    radio.locks = false;
    expect(await faultOf(source.retune({ ...TUNING, frequency: 1.7e9 }))).toContain('does not lock at 1.7 GHz');
    radio.locks = true;
    await source.retune(TUNING);
    expect(new Map(radio.tunerWrites)).toEqual(before);
  });

  it('is left in standby when it is closed during a retune', async () => {
    const [radio, source] = [new FakeRtlSdr(), createSource('rtl-sdr')];
    await source.open(TUNING);
    const retuned = source.retune({ ...TUNING, frequency: 137e6, gain: '40' });
    await Promise.resolve();
    await Promise.all([retuned, source.close()]);
    expect(new Map(radio.tunerWrites).get(0x05)).toBe(0xa0);
  });

  it('goes below 24 MHz in a Blog V4 only', async () => {
    new FakeRtlSdr({ port: 1 });
    new FakeRtlSdr({ port: 2, ...V4 });
    await expect(createSource('rtl-sdr:0').open({ frequency: 7e6 })).rejects.toThrow(UsageError);
    const { frequency } = await createSource('rtl-sdr:1').open({ frequency: 7e6 });
    expect(Math.abs(frequency - 7e6)).toBeLessThan(30);
  });

  // An unhandled rejection would fail the run, as it would end the daemon.
  it('can be unplugged after any request of its start', async () => {
    const radio = new FakeRtlSdr(V4);
    await createSource('rtl-sdr').open(TUNING);
    for (let count = 0; count < radio.requests.length; count++) {
      bus.length = 0;
      const failing = Object.assign(new FakeRtlSdr(V4), { requestsLeft: count });
      const source = createSource('rtl-sdr');
      expect(await faultOf(source.open(TUNING))).toContain('was unplugged');
      await source.close();
      expect(failing.isOpen).toBe(false);
    }
  });
});

describe('a HackRF', () => {
  it('is sent only what a retune changes', async () => {
    const [radio, source] = [new FakeHackRf(), createSource('hackrf')];
    await source.open({ ...TUNING, gain: '40' });
    radio.requests.length = 0;
    await source.retune({ ...TUNING, gain: '40' });
    expect(await source.retune({ ...TUNING, gain: '44' })).toMatchObject({ gain: 'lna=24,vga=20,amp=off' });
    expect(radio.requests).toMatchObject([{ request: 20, index: 20 }]);
  });

  it('counts the overruns inside the radio, each once, but not that of its start', async () => {
    const radio = Object.assign(new FakeHackRf(), { overruns: 1 });
    const { stop, heard, done } = await streaming('hackrf', radio);
    for (const total of [3, 5]) {
      radio.overruns = 1 + total;
      await eventually(() => heard.overruns >= total);
      expect(heard.overruns).toBe(total);
    }
    stop.abort();
    await done;
  });

  it('is not asked for overruns if its firmware is too old to know', async () => {
    const [old, recent] = [new FakeHackRf({ port: 1, bcdDevice: 0x0102 }), new FakeHackRf({ port: 2 })];
    const streams = [await streaming('hackrf:0', old), await streaming('hackrf:1', recent)];
    const asked = (radio) => radio.requests.some(({ request }) => request === 41);
    expect([asked(old), asked(recent)]).toEqual([false, true]);
    for (const { stop } of streams) stop.abort();
  });

  it('is chosen by the end of its serial, in either case', async () => {
    const radios = [new FakeHackRf({ port: 1 }), new FakeHackRf({ port: 2, serial: 0xabcdef12 })];
    await createSource('hackrf:EF12').open(TUNING);
    expect(radios.map(({ claimed }) => claimed)).toEqual([false, true]);
  });

  it('reports a gain that the radio refuses', async () => {
    new FakeHackRf().refusesGain = true;
    expect(await faultOf(createSource('hackrf').open(TUNING))).toContain('refused 24 dB of LNA gain');
  });
});
