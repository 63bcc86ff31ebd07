import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { STALE_DAYS } from '../../src/sky/elements.js';
import { listen, stubReceiver } from '../api/daemon.js';
import { eventually, scratchFolder, serve, start } from '../support/cli.js';
import { lacks } from '../support/fixtures.js';
import { freePort, readText, readYaml, succeed } from './support.js';

const RULES = 'config/prometheus/rules.yaml';
const VARIABLES = { $instance: '.*', $receiver: '.*', $__rate_interval: '1m', $__range: '1h' };

/** The shipped configuration, but quicker, and aimed at these daemons. */
async function startPrometheus(daemons) {
  const folder = scratchFolder();
  const config = readYaml('config/prometheus/prometheus.yaml');
  config.global = { scrape_interval: '1s', evaluation_interval: '1s' };
  config.scrape_configs[0].static_configs[0].targets = daemons.map(({ url }) => new URL(url).host);
  writeFileSync(join(folder, 'prometheus.yaml'), stringify(config));
  copyFileSync(RULES, join(folder, 'rules.yaml'));
  const address = `127.0.0.1:${await freePort()}`;
  start(
    'prometheus',
    ['--config.file=prometheus.yaml', '--storage.tsdb.path=data', `--web.listen-address=${address}`],
    { cwd: folder },
  );
  return async (path, query = {}) => {
    const reply = await (await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(query)}`)).json();
    expect(reply, JSON.stringify(query)).toMatchObject({ status: 'success' });
    return reply.data;
  };
}

/** The API of a station in mid-pass at a bad site, which has the figures that a simulator has not. */
async function serveWeatherStation() {
  const receiver = stubReceiver({
    state: 'waiting',
    intermittent: true,
    source: { up: true, gain: 'lna=24,vga=20,amp=on' },
    payload: { encryptedFiles: 4 },
    pictures: { written: 7, filesWritten: 9, lost: 1 },
    satellite: { look: { elevation: 41.5 }, orbitAgeDays: 1.5, silentGoodPasses: 2 },
    site: {
      sparks: { perSecond: 100, blankedRatio: 0.02 },
      tones: [
        { offsetHz: 5e3, levelDbfs: -40 },
        { offsetHz: -9e3, levelDbfs: -20 },
      ],
      echo: { levelDb: -8 },
      crystalPpm: -31,
    },
  });
  const archive = { pictures: {}, disk: { freeBytes: 3e9, totalBytes: 32e9 } };
  const api = await listen([receiver], {}, { receivers: [receiver], radios: [], archive });
  onTestFinished(() => api.close());
  return { ...api, archive };
}

describe("a station's metrics", () => {
  it('give its figures in base units, and nothing for a disk that has not been measured', async () => {
    const { ask, archive } = await serveWeatherStation();
    const lines = async () =>
      (await ask('/metrics')).text
        .replace(/^phaselock_|receiver="main",?/gm, '')
        .replaceAll('{}', '')
        .split('\n');
    expect(await lines()).toEqual(
      expect.arrayContaining([
        ...[
          'waiting 1',
          'intermittent 1',
          'source_gain_decibels{stage="lna"} 24',
          'source_gain_decibels{stage="vga"} 20',
        ],
        ...['pictures_written_total 7', 'files_written_total 9', 'products_lost_total 1', 'encrypted_files_total 4'],
        ...['satellite_elevation_degrees 41.5', 'orbit_age_seconds 129600', 'silent_good_passes 2'],
        ...['sparks_per_second 100', 'blanked_ratio 0.02', 'notched_tones 2', 'strongest_tone_offset_hertz -9000'],
        ...['echo_decibels -8', 'crystal_error_ppm -31', 'disk_free_bytes 3000000000', 'disk_size_bytes 32000000000'],
      ]),
    );
    archive.disk = null;
    expect((await lines()).filter((line) => line.startsWith('disk_'))).toEqual([]);
  });

  it('fire for stale orbits at the age at which the daemon warns', () => {
    expect(readText(RULES)).toContain(`phaselock_orbit_age_seconds > ${STALE_DAYS} * 86400`);
  });
});

describe.skipIf(lacks('prometheus', 'promtool'))('Prometheus', () => {
  it('accepts the configuration, and the rules pass their tests', async () => {
    await succeed('promtool', ['check', 'config', 'config/prometheus/prometheus.yaml']);
    await succeed('promtool', ['test', 'rules', 'config/prometheus/rules.test.yaml']);
  });

  it('scrapes the daemon, and answers every query of the dashboard and the rules', async () => {
    // Of the modes, ISDB-S has every figure of a signal.
    const daemon = await serve(['simulator', '--mode', 'isdb-s', '--symbol-rate', '1.443M']);
    const ask = await startPrometheus([daemon, await serveWeatherStation()]);
    const hasSeries = (query) =>
      eventually(async () => expect((await ask('query', { query })).result, query).not.toEqual([]));

    const { panels, templating } = JSON.parse(readText('config/grafana/dashboards/phaselock.json'));
    const ofPanels = panels.flatMap(({ targets }) => targets.map(({ expr }) => expr));
    const ofVariables = templating.list.flatMap(({ query }) => {
      const [, series, label] = /^label_values\((.*), (\w+)\)$/.exec(query) ?? [];
      return series ? `count by (${label}) (${series})` : [];
    });
    expect([ofPanels.length > 15, ofVariables.length]).toEqual([true, 2]);
    for (const query of [...ofPanels, ...ofVariables])
      await hasSeries(query.replace(/\$\w+/g, (name) => VARIABLES[name]));

    // A rule that is quiet gives no series, and so would one with a misspelt metric or label.
    const shipped = readYaml(RULES).groups[0].rules;
    const selectors = shipped.flatMap(({ expr }) => expr.match(/\b(up|phaselock_\w+)(\{.*?\})?/g));
    for (const selector of new Set(selectors)) await hasSeries(selector);
    const rules = async () => (await ask('rules')).groups[0].rules;
    await eventually(async () => expect((await rules()).map(({ health }) => health)).toEqual(shipped.map(() => 'ok')));

    const stateOf = async (alert) => (await rules()).find(({ name }) => name === alert).state;
    await eventually(async () => (await stateOf('PhaselockLockLost')) === 'inactive');
    await daemon.request('/api/v1/receivers/main/simulation', 'PATCH', { esn0Db: -20 });
    await eventually(async () => (await stateOf('PhaselockLockLost')) === 'pending');
  });
});
