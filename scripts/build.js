// Builds dist/: the TypeScript and the WebAssembly kernels.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildKernels } from './build-kernels.js';

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
await buildKernels();
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
