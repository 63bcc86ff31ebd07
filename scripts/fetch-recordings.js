// Fetches the public off-air recordings into FOLDER/captures, and keeps only those with the right checksum.
// Usage: fetch-recordings.js FOLDER [--from URL] [--list FILE]
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { gunzipSync } from 'node:zlib';

const { AbortSignal, Buffer, fetch } = globalThis;
const DOWNLOAD_MS = 300_000;
const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
const sha256Of = (bytes) => createHash('sha256').update(bytes).digest('hex');

async function download(url) {
  const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_MS) });
  if (!response.ok) throw new Error(`${url} answers ${response.status}`);
  const bytes = Buffer.from(await response.arrayBuffer());
  return url.endsWith('.gz') ? gunzipSync(bytes) : bytes;
}

/** A recording that is kept in several files is joined. */
async function fetchRecording(path, urls, sha256) {
  if (existsSync(path) && sha256Of(readFileSync(path)) === sha256) return 'already there';
  const bytes = Buffer.concat(await Promise.all(urls.map(download)));
  if (sha256Of(bytes) !== sha256) throw new Error(`its SHA-256 is ${sha256Of(bytes)}, not ${sha256}`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
  return 'fetched';
}

/** Lists beside a recording the frames that gr-satellites gets from it, which the benchmark compares ours with. */
function listPeersFrames(path, settings) {
  const peer = spawnSync(beside('../bench/peers/gr-satellites.py'), [path, ...settings.split(' ')]);
  if (peer.status !== 0) return "not compared: Debian's gr-satellites is missing, or has failed";
  if (peer.stdout.length > 0) writeFileSync(path.replace(/\.wav$/, '.frames'), peer.stdout);
  return `frames from gr-satellites: ${peer.stdout.toString().split('\n').length - 1}`;
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    from: { type: 'string', default: 'https://raw.githubusercontent.com' },
    list: { type: 'string', default: beside('recordings.json') },
  },
});
if (positionals.length !== 1) {
  console.error('Name the folder to fetch into: npm run fetch-recordings -- ../recordings');
  process.exit(2);
}

for (const { repository, commit, licence, files } of JSON.parse(readFileSync(values.list, 'utf8'))) {
  console.log(`${repository} (${licence})`);
  for (const { file, paths, sha256, grSatellites } of files) {
    const path = join(positionals[0], 'captures', file);
    const urls = paths.map((there) => `${values.from}/${repository}/${commit}/${there}`);
    try {
      const outcome = await fetchRecording(path, urls, sha256);
      console.log(`  ${file}: ${outcome}${grSatellites ? `; ${listPeersFrames(path, grSatellites)}` : ''}`);
    } catch (error) {
      console.error(`  ${file} was not fetched: ${error.cause?.message ?? error.message}. Run this again to retry it.`);
      process.exitCode = 1;
    }
  }
}
