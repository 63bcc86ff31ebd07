// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { restoreGlobalFolder } from './global-install.js';

// An npm that runs below another inherits its settings, such as --global.
const INSTALL = 'npm ci --ignore-scripts --no-audit --no-dry-run --no-global --location=project --prefix=.';

const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const newestIn = (folder) =>
  Math.max(...readdirSync(folder, { recursive: true }).map((name) => changedAt(join(folder, name))));

function run(command, cwd = '.') {
  try {
    // Its output goes to standard error, which leaves standard output to the command that follows.
    execSync(command, { cwd, stdio: ['ignore', 2, 2] });
  } catch {
    console.error(`"${command}" failed; its own words are above.`);
    process.exit(1);
  }
}

const { dependencies, devDependencies, engines } = JSON.parse(readFileSync('package.json', 'utf8'));
// Debian 12 and Raspberry Pi OS come with Node 18, on which the build fails with no word of why.
if (parseInt(process.versions.node) < 20) {
  console.error(`phaselock needs Node ${engines.node}, and this is ${process.version}. Install one from nodejs.org.`);
  process.exit(1);
}
// npm writes .package-lock.json last, so it is missing after an install that was cut short.
const needed = ['.package-lock.json', ...Object.keys({ ...dependencies, ...devDependencies })];

const globalFolder = restoreGlobalFolder();
if (!needed.every((name) => existsSync(join('node_modules', name)))) run(`${INSTALL} --include=dev`);
if (changedAt('dist/.built') < Math.max(newestIn('src'), newestIn('scripts'))) run('node scripts/build.js');
// The inherited --include=dev would outweigh --omit=dev.
if (globalFolder) run(`${INSTALL} --include=prod --omit=dev`, globalFolder);
