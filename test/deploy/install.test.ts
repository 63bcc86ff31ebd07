// These install from npm's registry and build three times over, so they have a command of their own: test:install.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, scratchFolder, start } from '../support/cli.js';
import { lacks } from '../support/fixtures.js';
import { dockerInstructions, freePort, readText, succeed } from './support.js';

const timeout = 900_000;

/** A user's shell: without what `npm test` adds, which would lead back into this checkout. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local)|NODE_ENV|NODE_PATH)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
};
const run = (cwd, command, ...args) => succeed(command, args, { cwd, env, timeout });

/** Starts a daemon on the demo or the simulator, which shows that the kernels, the workers and the page are there. */
async function expectWorking(cwd, [command, ...args], whileUp = async () => undefined) {
  const daemon = start(command, args, { cwd, env, timeout });
  const port = await eventually(
    () => /http:\/\/.*:(\d+)/.exec(daemon.output.stdout)?.[1] ?? expect.fail(daemon.output.stderr),
  );
  const get = (path) => fetch(`http://127.0.0.1:${port}/${path}`);
  await eventually(async () => (await (await get('api/v1/receivers')).json())[0].state === 'locked');
  const assets = (await (await get('')).text()).match(/assets\/[\w.-]+/g);
  for (const asset of assets) expect((await get(asset)).status, asset).toBe(200);
  await whileUp();
  expect((await daemon.stop()).status).toBe(0);
}

const SERVE = ['serve', 'simulator', '--mode', 'dsr', '--symbol-rate', '1M', '--port', '0'];

describe.skipIf(lacks('git'))('outside the checkout', { timeout }, () => {
  let clone;

  // A repository of the files as they are now, committed or not.
  beforeAll(() => {
    clone = mkdtempSync(join(tmpdir(), 'phaselock-'));
    const git = (...args) => execFileSync('git', args, { encoding: 'utf8' });
    const files = git('ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
    for (const file of files.filter((path) => existsSync(path))) cpSync(file, join(clone, file));
    git('-C', clone, 'init', '--quiet');
    git('-C', clone, 'add', '.');
    git(
      '-C',
      clone,
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@localhost',
      'commit',
      '--quiet',
      '--no-gpg-sign',
      '--message=Test',
    );
  });
  afterAll(() => rmSync(clone, { recursive: true, force: true }));

  it('runs from npm pack, as a command and as a typed library', async () => {
    const project = scratchFolder();
    await run(clone, 'npm', 'pack', '--pack-destination', project);
    const [tarball] = readdirSync(project);
    writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
    await run(project, 'npm', 'install', `./${tarball}`);
    await expectWorking(project, ['node_modules/.bin/phaselock', ...SERVE]);
    expect(existsSync(join(project, 'node_modules/phaselock/config/phaselock.service'))).toBe(true);

    await run(
      project,
      'node_modules/.bin/phaselock',
      'generate',
      '--mode',
      'dsr',
      '--sample-rate',
      '20M',
      '--seconds',
      '0.05',
      '--out',
      'signal.cs8',
    );
    const example = /```ts\n(.*?)```/s.exec(readText('docs/library.md'))[1];
    const misuse =
      "// @ts-expect-error\nexport const misuse = () => new Decoder({ mode: 'dsr', format: 'mp3', sampleRate: 1 });";
    writeFileSync(join(project, 'example.ts'), example + misuse);
    const flags = [
      '--strict',
      '--module',
      'nodenext',
      '--types',
      'node',
      '--typeRoots',
      resolve('node_modules/@types'),
    ];
    await run(project, resolve('node_modules/.bin/tsc'), ...flags, 'example.ts');
    expect((await run(project, process.execPath, 'example.js')).stdout).toContain('Frame sync established');
  });

  it('runs from a git URL', async () => {
    const prefix = scratchFolder();
    await run(prefix, 'npm', 'install', '--global', '--prefix', prefix, `git+file://${clone}`);
    await expectWorking(prefix, ['bin/phaselock', ...SERVE]);
    expect(existsSync(join(prefix, 'lib/node_modules/phaselock/node_modules/typescript'))).toBe(false);
  });

  it("runs from the Dockerfile's steps, with its health check", async () => {
    const [folder, port] = [scratchFolder(), String(await freePort())];
    const image = {};
    let [root, workdir] = ['', ''];
    /** A stage is a folder, and the daemon stays on loopback. */
    const relocate = (text) =>
      text
        .replace(/(?<=[ "])\/(app|data)\b/g, `${root}$&`)
        .replace('8400', port)
        .replace('0.0.0.0', '127.0.0.1');
    for (const [name, args] of dockerInstructions()) {
      if (name === 'FROM') mkdirSync((root = join(folder, / AS (\w+)/.exec(args)?.[1] ?? 'final')));
      else if (name === 'WORKDIR') mkdirSync((workdir = join(root, args)), { recursive: true });
      // The user "node" exists only in the base image.
      else if (name === 'RUN') await run(workdir, 'sh', '-c', relocate(args).replace('node:node', '$(id -u)'));
      else if (name === 'COPY') {
        const [, stage, paths] = /^(?:--from=(\w+) )?(.*)/.exec(args);
        const [target, ...sources] = paths.split(' ').reverse();
        for (const source of sources) {
          const from = join(stage ? join(folder, stage) : clone, source);
          cpSync(from, join(workdir, target, statSync(from).isDirectory() ? '' : source), {
            recursive: true,
            verbatimSymlinks: true,
          });
        }
      } else image[name] = relocate(args);
    }
    expect(image.USER).toBe('node');
    expect(existsSync(join(root, 'app/node_modules/typescript'))).toBe(false);
    await run(join(root, 'app'), 'node', '-e', "require('usb')");
    const [check, ...checkArgs] = JSON.parse(/\[.*/.exec(image.HEALTHCHECK)[0]);
    await expectWorking(workdir, [...JSON.parse(image.ENTRYPOINT), ...JSON.parse(image.CMD)], () =>
      run(workdir, check, ...checkArgs),
    );
    expect((await start(check, checkArgs).exited).status).toBe(1);
  });
});
