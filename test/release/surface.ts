// Lists what programs can depend on in a built package. To pin a release: npx tsx test/release/surface.ts ITS_FOLDER
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

/** Enough of each simulated signal for all its fields to be filled. */
const SIGNALS = {
  dsr: ['--symbol-rate', '10.24M', '--seconds', '0.3'],
  'isdb-s': ['--seconds', '1'],
  burst: ['--seconds', '0.3'],
  ccsds: ['--seconds', '0.2'],
  ax25: ['--seconds', '2'],
};

function keysOfSchema(schema, path) {
  if (schema.anyOf) return schema.anyOf.flatMap((variant) => keysOfSchema(variant, path));
  if (schema.items) return keysOfSchema(schema.items, `${path}[]`);
  if (schema.enum) return schema.enum.map((choice) => `${path}=${choice}`);
  if (!schema.properties) return [path];
  return Object.entries(schema.properties).flatMap(([key, inner]) => keysOfSchema(inner, `${path}.${key}`));
}

function fieldsOf(value, path) {
  if (Array.isArray(value)) return [path, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (value === null) return [path];
  if (typeof value !== 'object') return [path, `${path}:${typeof value}`];
  return [path, ...Object.entries(value).flatMap(([key, inner]) => fieldsOf(inner, `${path}.${key}`))];
}

async function ofDaemon(main, cwd) {
  const daemon = spawn(process.execPath, [main, 'serve', 'simulator', '--mode', 'ax25', '--port', '0'], {
    cwd,
    timeout: 100_000,
  });
  try {
    const url = /http:\/\/[^/\s]+/.exec(String(await once(daemon.stdout, 'data')))[0];
    const { paths } = await (await fetch(`${url}/api/v1/openapi.json`)).json();
    const metrics = await (await fetch(`${url}/metrics`)).text();
    const routes = Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).flatMap(([method, { parameters = [], requestBody }]) => [
        `${method} ${path}`,
        ...parameters.map(({ name }) => `${method} ${path} ${name}`),
        ...(requestBody ? keysOfSchema(requestBody.content['application/json'].schema, `${method} ${path} body`) : []),
      ]),
    );
    return { routes, metrics: [...metrics.matchAll(/^# TYPE (phaselock_.*)$/gm)].map(([, metric]) => metric) };
  } finally {
    daemon.kill();
  }
}

export async function surfaceOf(root) {
  const main = resolve(root, 'dist/cli/main.js');
  const scratch = mkdtempSync(join(tmpdir(), 'phaselock-'));
  const load = (path) => import(pathToFileURL(resolve(root, 'dist', path)).href);
  const run = async (...args) => (await promisify(execFile)(process.execPath, [main, ...args])).stdout;
  try {
    const flags = [];
    for (const command of ['serve', 'decode', 'generate', 'record', 'devices', 'check'])
      for (const [, flag] of (await run(command, '--help')).matchAll(/^ {2}(?:-\w, )?(--[\w-]+(?: <)?)/gm))
        flags.push(`${command} ${flag}`);
    const fields = [];
    for (const [mode, signal] of Object.entries(SIGNALS)) {
      const out = join(scratch, mode);
      const status = JSON.parse(await run('decode', 'simulator', '--mode', mode, ...signal, '--out', out, '--json'));
      fields.push(...fieldsOf(status, mode));
      if (status.streams.length > 0) continue;
      fields.push(
        ...fieldsOf(JSON.parse(readFileSync(join(out, 'frames.jsonl'), 'utf8').split('\n')[0]), `${mode} frame`),
      );
    }
    const [{ Config }, { MODES }, library] = await Promise.all(
      ['config/schema.js', 'pipeline/modes/index.js', 'index.js'].map(load),
    );
    const keys = [
      ...keysOfSchema(Config, ''),
      ...MODES.flatMap(({ name, optionsSchema }) => keysOfSchema(optionsSchema, name)),
    ];
    const declared = readFileSync(resolve(root, 'dist/index.d.ts'), 'utf8').matchAll(/\{([^}]*)\}/g);
    const methods = Object.getOwnPropertyNames(library.Decoder.prototype).map((name) => `Decoder.${name}`);
    const exports = [...[...declared].flatMap(([, names]) => names.replaceAll('type ', '').match(/\w+/g)), ...methods];
    const surface = { flags, keys, ...(await ofDaemon(main, scratch)), fields, exports };
    return Object.fromEntries(Object.entries(surface).map(([part, names]) => [part, [...new Set(names)].sort()]));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

if (import.meta.url === pathToFileURL(process.argv[1]).href)
  console.log(JSON.stringify(await surfaceOf(process.argv[2])));
