import { readFileSync } from 'node:fs';

/** A file that the build makes. The path holds from src/ and from dist/ alike, so tests can run the source. */
export function builtFile(path: string): URL {
  return new URL(`../../dist/${path}`, import.meta.url);
}

export function packageVersion(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
