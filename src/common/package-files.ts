import { readFileSync } from 'node:fs';

/** A file of the package. The path holds from src/ and from dist/ alike, so tests can run the source. */
export function packageFile(path: string): URL {
  return new URL(`../../${path}`, import.meta.url);
}

export function builtFile(path: string): URL {
  return packageFile(`dist/${path}`);
}

export function packageVersion(): string {
  const manifest = readFileSync(packageFile('package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
