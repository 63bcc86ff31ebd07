import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { eventually, scratchFolder, serve, start } from '../support/cli.js';
import { lacks } from '../support/fixtures.js';
import { freePort, readText, readYaml, succeed } from './support.js';

const RULES = 'config/prometheus/rules.yaml';
const VARIABLES = { $instance: '.*', $receiver: '.*', $__rate_interval: '1m', $__range: '1h' };

/** The shipped configuration, but quicker, and aimed at this daemon. */
async function startPrometheus(target) {
  const folder = scratchFolder();
  const config = readYaml('config/prometheus/prometheus.yaml');
  config.global = { scrape_interval: '1s', evaluation_interval: '1s' };
  config.scrape_configs[0].static_configs[0].targets = [target];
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

describe.skipIf(lacks('prometheus', 'promtool'))('Prometheus', () => {
  it('accepts the configuration, and the rules pass their tests', async () => {
    await succeed('promtool', ['check', 'config', 'config/prometheus/prometheus.yaml']);
    await succeed('promtool', ['test', 'rules', 'config/prometheus/rules.test.yaml']);
  });

  it('scrapes the daemon, and answers every query of the dashboard and the rules', async () => {
    // Of the modes, ISDB-S has every figure.
    const daemon = await serve(['simulator', '--mode', 'isdb-s', '--symbol-rate', '1.443M']);
    const ask = await startPrometheus(new URL(daemon.url).host);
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
