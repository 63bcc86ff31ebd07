// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const newestIn = (folder) =>
  Math.max(...readdirSync(folder, { recursive: true }).map((name) => changedAt(join(folder, name))));
// Their output goes to standard error, which leaves standard output to the command that follows.
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (!existsSync('node_modules/.package-lock.json')) run('npm ci --include=dev --ignore-scripts --no-audit');
if (changedAt('dist/.built') < Math.max(newestIn('src'), newestIn('scripts'))) run('node scripts/build.js');
