// Bundles the page into dist/dashboard, so that it loads nothing from elsewhere.
import { build } from 'esbuild';
import { copyFileSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const SOURCE = 'src/dashboard';
const TARGET = 'dist/dashboard';

function uplotNotice() {
  const folder = dirname(createRequire(import.meta.url).resolve('uplot/package.json'));
  return `/*! Includes uPlot, under this licence:\n\n${readFileSync(join(folder, 'LICENSE'), 'utf8')}\n*/`;
}

export async function buildDashboard() {
  const notice = uplotNotice();
  await build({
    entryPoints: { dashboard: `${SOURCE}/main.ts` },
    outdir: `${TARGET}/assets`,
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome111', 'firefox115', 'safari16.4'],
    banner: { js: notice, css: notice },
    logLevel: 'warning',
  });
  copyFileSync(`${SOURCE}/index.html`, `${TARGET}/index.html`);
  copyFileSync(`${SOURCE}/icon.svg`, `${TARGET}/assets/icon.svg`);
}
