import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { USB_DRIVERS } from '../../src/drivers/index.js';
import { checkStation } from '../../src/service/station.js';
import { scratchFolder } from '../support/cli.js';
import { lacks } from '../support/fixtures.js';
import { dockerInstructions, readText, readYaml, succeed } from './support.js';

describe('the compose file', () => {
  const { services, volumes } = readYaml('compose.yaml');

  /** The file in the checkout that a path in a container shows. */
  function behind(service, path) {
    const mounts = services[service].volumes.map((volume) => volume.split(':'));
    const [source, target] = mounts.find(([, inside]) => path.startsWith(inside));
    return source + path.slice(target.length);
  }

  it('mounts only files and volumes that are there', () => {
    const sources = Object.values(services).flatMap((service) => service.volumes.map((volume) => volume.split(':')[0]));
    expect(sources.filter((source) => !source.startsWith('/') && !(source in volumes) && !existsSync(source))).toEqual(
      [],
    );
  });

  it('joins the daemon, Prometheus and Grafana, all on loopback', () => {
    const { server } = loadConfig(behind('phaselock', services.phaselock.command.at(-1)), checkStation);
    const flags = Object.fromEntries(services.prometheus.command.map((flag) => flag.split('=')));
    const [job] = readYaml(behind('prometheus', flags['--config.file'])).scrape_configs;
    const provisioned = (path) => readYaml(behind('grafana', `/etc/grafana/provisioning/${path}`));
    expect(job.static_configs[0].targets).toEqual([`127.0.0.1:${server.port}`]);
    expect(server.host).toBe('127.0.0.1');
    expect(provisioned('datasources/prometheus.yaml').datasources[0].url).toBe(
      `http://${flags['--web.listen-address']}`,
    );
    const home = services.grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH;
    expect(home).toContain(provisioned('dashboards/phaselock.yaml').providers[0].options.path);
    expect(existsSync(behind('grafana', home))).toBe(true);
    for (const name of ['phaselock', 'prometheus', 'grafana']) expect(services[name].network_mode).toBe('host');
  });

  it("keeps the station's folder on the host, and gives it to the daemon's user first", () => {
    const image = Object.fromEntries(dockerInstructions());
    const folder = join(image.WORKDIR, 'phaselock-data');
    const mount = services.phaselock.volumes.find((volume) => volume.endsWith(`:${folder}`));
    expect(mount).toMatch(/^\//);
    const [first] = Object.keys(services.phaselock.depends_on);
    expect(services[first]).toMatchObject({
      volumes: [mount],
      entrypoint: ['chown', `${image.USER}:${image.USER}`, folder],
    });
  });
});

it('gives the Docker build every file that it copies', () => {
  const allowed = readText('.dockerignore').match(/(?<=^!).*/gm);
  const copies = dockerInstructions().filter(([name, args]) => name === 'COPY' && !args.startsWith('--from'));
  expect([...new Set(copies.flatMap(([, args]) => args.split(' ').slice(0, -1)))].sort()).toEqual(allowed.sort());
});

describe('the udev rules', () => {
  const rules = readText('config/60-phaselock.rules');
  const idsIn = (text) =>
    [...text.matchAll(/^[^#\n]*idVendor}=="(\w+)".*idProduct}=="([\w|]+)"/gm)].flatMap(([, vendor, products]) =>
      products.split('|').map((product) => `${vendor}:${product}`),
    );

  it('name every radio that the drivers know', () => {
    const hex = (id) => Number(id).toString(16).padStart(4, '0');
    const known = USB_DRIVERS.flatMap(({ productsByVendor }) => Object.entries(productsByVendor)).flatMap(
      ([vendor, products]) => products.map((product) => `${hex(vendor)}:${hex(product)}`),
    );
    expect(idsIn(rules).sort()).toEqual(known.sort());
  });

  it.skipIf(lacks('rtl_sdr'))("name every dongle that Debian's rtl_sdr knows", () => {
    const folder = '/lib/udev/rules.d';
    const debians = idsIn(readText(`${folder}/${readdirSync(folder).find((name) => name.includes('librtlsdr'))}`));
    expect(debians).toHaveLength(42);
    expect(idsIn(rules)).toEqual(expect.arrayContaining(debians));
  });

  it('lose nothing else with the line that names plugdev', () => {
    expect(rules.match(/^[^#\n]*plugdev.*/gm)).toEqual(['GROUP="plugdev"']);
  });
});

it('names no registry in the lock file', () => {
  expect(readText('package-lock.json')).not.toContain('"resolved"');
});

it.skipIf(lacks('systemd-analyze'))('has a unit that systemd-analyze finds no fault with', async () => {
  const { stdout, stderr } = await succeed('systemd-analyze', ['verify', 'config/phaselock.service']);
  expect(stdout + stderr).not.toContain('phaselock');
});

it.skipIf(lacks('systemd-sysusers'))(
  "makes the unit's user, and plugdev with it in, where neither exists",
  async () => {
    const root = scratchFolder();
    mkdirSync(join(root, 'etc'));
    await succeed('systemd-sysusers', ['--root', root, resolve('config/phaselock.sysusers')]);
    const unit = readText('config/phaselock.service');
    const user = /^User=(.*)/m.exec(unit)[1];
    expect(readText(join(root, 'etc/passwd'))).toMatch(new RegExp(`^${user}:`, 'm'));
    expect(readText(join(root, 'etc/group'))).toMatch(new RegExp(`^plugdev:.*:${user}$`, 'm'));
    // That would move the pictures under /var/lib/private, which only root can enter.
    expect(unit).not.toMatch(/^DynamicUser/m);
  },
);
