// Builds dist/: the TypeScript, the WebAssembly kernels and the dashboard.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildDashboard } from './build-dashboard.js';
import { buildKernels } from './build-kernels.js';
import { buildPrograms } from './build-programs.js';

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
await buildPrograms();
await buildKernels();
await buildDashboard();
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
