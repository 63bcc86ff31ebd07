import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Data moves one way: each folder of src/ may import only from those named here. */
const MAY_IMPORT = {
  common: [],
  drivers: ['common'],
  products: ['common'],
  sky: ['common'],
  pipeline: ['common', 'products'],
  config: ['common', 'drivers', 'pipeline', 'sky'],
  service: ['common', 'config', 'drivers', 'pipeline', 'products', 'sky'],
  api: ['common', 'config', 'service'],
  dashboard: ['common'],
  cli: ['common', 'config', 'drivers', 'pipeline', 'sky', 'service', 'api'],
};

const importRules = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const forbidden = Object.keys(MAY_IMPORT).filter((other) => other !== folder && !allowed.includes(other));
  const pattern = {
    regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
    // The page shows what modes and products report, and takes nothing else of them into its bundle.
    allowTypeImports: folder === 'dashboard',
    message: `${folder} may import only from: ${[folder, ...allowed].join(', ')}.`,
  };
  return {
    files: [`src/${folder}/**`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [pattern] }] },
  };
});

const KERNELS = 'src/pipeline/kernels/assembly/**';

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } } },
  {
    files: ['src/**/*.ts'],
    ignores: [KERNELS],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // AssemblyScript's integer literals are 64 bits wide.
  { files: [KERNELS], rules: { 'no-loss-of-precision': 'off' } },
  importRules,
);
