// `npm install --global GIT-URL` prepares a temporary clone with a second npm, which inherits --global. That one
// replaces the package's folder, dependencies and all, with a link to the clone, and the clone is then deleted.
import { copyFileSync, existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

/** If that has happened, makes the link a folder again and returns it. Its dependencies are yet to be installed. */
export function restoreGlobalFolder() {
  const { npm_config_global, npm_config_global_prefix = '', npm_package_name = '', _PACOTE_NO_PREPARE_ } = process.env;
  if (npm_config_global !== 'true' || !_PACOTE_NO_PREPARE_) return null;
  const folder = join(
    npm_config_global_prefix,
    process.platform === 'win32' ? '' : 'lib',
    'node_modules',
    npm_package_name,
  );
  if (!existsSync(folder) || !lstatSync(folder).isSymbolicLink() || realpathSync(folder) !== realpathSync('.'))
    return null;
  unlinkSync(folder);
  mkdirSync(folder);
  for (const file of ['package.json', 'package-lock.json']) copyFileSync(file, join(folder, file));
  return folder;
}
