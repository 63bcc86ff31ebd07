import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { parseHertz } from '../../src/common/units.js';
import { loadConfig, parseConfig } from '../../src/config/load.js';
import { checkStation } from '../../src/service/station.js';
import { scratchFolder } from '../support/cli.js';

const CLEAN = `# On the roof, 5 m up
receivers:
  - id: roof
    source: rtl-sdr:00000001
    frequency: 433920000
    sampleRate: 2400000
    mode: dsr
    symbolRate: 1000000
    outputs:
      - { type: files, directory: Hörfunk }
`;

function load(contents) {
  const path = join(scratchFolder(), 'x.yaml');
  writeFileSync(path, contents);
  return loadConfig(path, checkStation);
}

describe('a configuration', () => {
  it('is filled in with its defaults, and keeps the zeros of a serial', () => {
    expect(load(CLEAN)).toMatchObject({
      server: { host: '127.0.0.1', port: 8400 },
      receivers: [{ source: 'rtl-sdr:00000001', frequency: 433.92e6, sampleRate: 2.4e6, ppm: 0, tuneBeside: true }],
    });
  });

  it.each([
    ['a byte-order mark', `\uFEFF${CLEAN}`],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['UTF-16 LE', Buffer.from(`\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le')],
    ['a comment in a legacy code page', Buffer.concat([Buffer.from('# 5° Süd\n', 'latin1'), Buffer.from(CLEAN)])],
    ['settings left empty', `server: { token: null, port: ~ }\n${CLEAN}    gain:\n`],
    ['no-break spaces', CLEAN.replace(/^[ -]+\w+: /gm, (start) => start.replaceAll(' ', '\u00a0'))],
    ['a merged map', CLEAN.replace('mode: dsr', '<<: { mode: dsr }')],
    ...['"2.4 MHz"', '2.4M', '2400k', '2.4e6', '2.4 MS/s', '2.4\u00a0MHz'].map((rate) => [
      rate,
      CLEAN.replace('2400000', rate),
    ]),
  ])('with %s reads as the clean one', (_, contents) => {
    expect(load(contents)).toEqual(load(CLEAN));
  });

  it.each([
    ['a tab', CLEAN.replace('    mode', '\tmode'), /line 7: .*tab.*spaces/],
    ['no frequency', CLEAN.replace('433920000', ''), /line 3: .*Give frequency/],
    ['a decimal comma', CLEAN.replace('2400000', '2,4M'), /line 6: .*"2,4M".*2\.4M/],
    ['a decimal comma between braces', 'receivers:\n  - { sampleRate: 2,4M }', /line 2: .*without a comma/],
    ['milli for mega', CLEAN.replace('2400000', '2.4m'), /line 6: .*"2.4m"/],
    ['a misspelt key', CLEAN.replace('sampleRate', 'sample_rate'), /line 6: .*Did you mean sampleRate/],
    ['a misspelt mode', CLEAN.replace('dsr', 'drs'), /line 7: .*Did you mean dsr/],
    ['a key given twice', `${CLEAN}    mode: dsr\n`, /line 11: .*twice/],
    ['a value out of range', `server:\n  port: 70000\n${CLEAN}`, /line 2: .*65535/],
    ['a rate that the radio lacks', CLEAN.replace('2400000', '4M'), /line 3: .*3,200,000/],
    ['a legacy code page in a value', Buffer.from(CLEAN, 'latin1'), /line 10: .*UTF-8/],
    ['curly quotes', CLEAN.replace('Hörfunk', '“x”'), /line 10: .*curly/],
    ['an alias without an anchor', CLEAN.replace('id: roof', 'id: *roof'), /line 3: .*no anchor/],
    ['nothing', '', /line 1: receivers is missing/],
  ])('with %s is refused, with the line and the fix', (_, contents, message) => {
    expect(() => load(contents)).toThrow(UsageError);
    expect(() => load(contents)).toThrow(message);
  });

  it('is refused if its aliases or its depth would exhaust memory', () => {
    const aliases = Array.from({ length: 12 }, (_, n) => `k${n + 1}: &k${n + 1} [${Array(9).fill(`*k${n}`)}]`);
    expect(() => load(['k0: &k0 x', ...aliases].join('\n'))).toThrow(UsageError);
    expect(() => load('['.repeat(20_000))).toThrow(UsageError);
  });

  it('is refused unread if it is a recording', () => {
    const path = join(scratchFolder(), 'x.cs8');
    writeFileSync(path, '');
    truncateSync(path, 8e9);
    expect(() => loadConfig(path)).toThrow('over 1 MiB');
  });

  it('is read, or refused with a line, however it is mistyped', () => {
    const example = readFileSync('config/hackrf-dsr.yaml', 'utf8');
    const typo = fc.tuple(
      fc.nat(example.length),
      fc.nat(6),
      fc.string({ unit: fc.constantFrom(...' \t\n:-,{}[]"\'&*!|>#?<0k\x1b'), maxLength: 3 }),
    );
    const property = fc.property(fc.array(typo, { minLength: 1, maxLength: 3 }), (typos) => {
      const text = typos.reduce(
        (before, [at, cut, typed]) => before.slice(0, at) + typed + before.slice(at + cut),
        example,
      );
      try {
        expect(parseConfig(text, 'x.yaml', checkStation).receivers[0].symbolRate).toBe(10.24e6);
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
        expect(error.message).toMatch(/^x\.yaml, line \d+: \P{Cc}+$/u);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });
});

it('reads any whole number of hertz exactly, in every notation', () => {
  const property = fc.property(fc.integer({ min: -6e9, max: 6e9 }), (hertz) => {
    const notations = [
      `${hertz}`,
      hertz.toExponential(),
      `${(hertz / 1e3).toFixed(3)}k`,
      `${(hertz / 1e6).toFixed(6)} MHz`,
      `${(hertz / 1e9).toFixed(9)}G`,
    ];
    return notations.every((text) => parseHertz(text) === hertz);
  });
  fc.assert(property, { seed: 1 });
});
