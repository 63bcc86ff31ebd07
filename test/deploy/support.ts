import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { start } from '../support/cli.js';

export const readText = (path) => readFileSync(path, 'utf8');
export const readYaml = (path) => parse(readText(path));

/** For a program that cannot say which port it took. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Runs a command that must succeed. */
export async function succeed(command, args, options = {}) {
  const result = await start(command, args, { input: '', ...options }).exited;
  expect(result.status, `${command} ${args.join(' ')}\n${result.stdout}${result.stderr}`).toBe(0);
  return result;
}

/** The Dockerfile's instructions, as [name, arguments]. */
export function dockerInstructions() {
  const lines = readText('Dockerfile').replaceAll('\\\n', '').split('\n');
  return lines.filter((line) => /^[A-Z]/.test(line)).map((line) => /^(\w+) +(.*)/.exec(line).slice(1));
}
