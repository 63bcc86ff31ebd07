// Bundles the page into dist/dashboard, so that it loads nothing from elsewhere.
import { build } from 'esbuild';
import { copyFileSync } from 'node:fs';
import { licenceNotice } from './licence-notice.js';

const SOURCE = 'src/dashboard';
const TARGET = 'dist/dashboard';

export async function buildDashboard() {
  const notice = licenceNotice('uPlot', 'uplot/LICENSE');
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
