// Bundles the command and its threads. Each would else load hundreds of small files, most of them TypeBox's, which
// takes longer than decoding a second of DSR, and again each time that a worker starts.
import { build } from 'esbuild';
import { readFileSync } from 'node:fs';
import { licenceNotice } from './licence-notice.js';

const BUNDLED = '@sinclair/typebox';
const PROGRAMS = ['cli/main', 'service/worker', 'service/simulator/worker'];

export async function buildPrograms() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  await build({
    entryPoints: PROGRAMS.map((name) => `dist/${name}.js`),
    outdir: 'dist',
    allowOverwrite: true,
    // One folder deep, as is the module that finds the package's files by a relative path.
    chunkNames: 'bundled/[name]-[hash]',
    bundle: true,
    splitting: true,
    platform: 'node',
    format: 'esm',
    external: Object.keys(dependencies).filter((name) => name !== BUNDLED),
    footer: { js: licenceNotice('parts of TypeBox', `${BUNDLED}/license`) },
    logLevel: 'warning',
  });
}
