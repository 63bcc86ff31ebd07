// Builds dist/: the TypeScript, the WebAssembly kernels and the dashboard.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildDashboard } from './build-dashboard.js';
import { buildKernels } from './build-kernels.js';
import { buildPrograms } from './build-programs.js';

// Kernels are slow to compile and seldom change, so they stay. Types are checked by `npm run typecheck`.
mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (name !== 'kernels') rmSync(`dist/${name}`, { recursive: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--noCheck'], { stdio: 'inherit' });
await buildPrograms();
await buildKernels();
await buildDashboard();
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
