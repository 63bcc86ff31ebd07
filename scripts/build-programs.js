// Bundles the command and its threads. Each would else load hundreds of small files, most of them TypeBox's, which
// takes longer than decoding a second of DSR, and again each time that a worker starts.
import { build } from 'esbuild';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { licenceNotice } from './licence-notice.js';

const BUNDLED = '@sinclair/typebox';
/** The command, and each thread's entry: any `worker.ts`. */
const PROGRAMS = [
  'src/cli/main.ts',
  ...readdirSync('src', { recursive: true })
    .filter((path) => basename(path) === 'worker.ts')
    .map((path) => join('src', path)),
];

export async function buildPrograms() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  await build({
    entryPoints: PROGRAMS,
    outbase: 'src',
    target: 'node20',
    outdir: 'dist',
    allowOverwrite: true,
    // One folder deep, as is the module that finds the package's files by a relative path.
    chunkNames: 'bundled/[name]-[hash]',
    bundle: true,
    splitting: true,
    // Each thread keeps the text in memory. Names stay, for stack traces and profiles.
    minifyWhitespace: true,
    platform: 'node',
    format: 'esm',
    external: Object.keys(dependencies).filter((name) => name !== BUNDLED),
    footer: { js: licenceNotice('parts of TypeBox', `${BUNDLED}/license`) },
    logLevel: 'warning',
  });
}
