// Compiles each AssemblyScript file of the kernels into dist/kernels/NAME.wasm.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';

const FOLDER = 'src/pipeline/kernels/assembly';
const HELPERS = 'vectors.ts';
// --debug keeps the functions' names, for profiles.
const FLAGS = [
  '-O3',
  '--debug',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--importMemory',
  '--use',
  'abort=',
];

/** V8 unrolls only tiny loops. A `for` from 0 to a literal, under a comment that starts "Unrolled", is written out. */
function unroll(source) {
  const loop = /^( *)\/\/ Unrolled.*\n\1for \(let (\w+) = 0; \2 < (\d+); \2\+\+\) \{(\n[^]*?\n)\1\}/gm;
  return source.replace(loop, (_, indent, name, count, body) =>
    Array.from({ length: Number(count) }, (_, n) => `{ const ${name} = ${n};${body}}`).join('\n'),
  );
}

/**
 * A call in an inner loop spills every vector register, so helpers must be inlined. `@inline` on a function is not
 * valid TypeScript and would stop ESLint and Prettier; it is added here, to all that a kernel does not export.
 */
function readInlined(name, folder) {
  const path = resolve(folder, name);
  if (!existsSync(path)) return null;
  const helper = basename(path) === HELPERS ? /^(export )?function /gm : /^function /gm;
  return unroll(readFileSync(path, 'utf8')).replace(helper, '@inline $&');
}

const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

export async function buildKernels() {
  for (const file of readdirSync(FOLDER).filter((name) => name.endsWith('.ts') && name !== HELPERS)) {
    const output = `dist/kernels/${basename(file, '.ts')}.wasm`;
    const imported = readFileSync(`${FOLDER}/${file}`, 'utf8').matchAll(/ from '\.\/(.+)';/g);
    const names = [file, HELPERS, ...[...imported].map(([, name]) => `${name}.ts`)];
    const sources = [...names.map((name) => `${FOLDER}/${name}`), new URL(import.meta.url)];
    if (changedAt(output) > Math.max(...sources.map(changedAt))) continue;
    const { default: asc } = await import('assemblyscript/asc');
    const { error, stdout, stderr } = await asc.main([`${FOLDER}/${file}`, '-o', output, ...FLAGS, '-t'], {
      readFile: readInlined,
    });
    if (error) throw new Error(`${file} does not compile:\n${stderr.toString()}`);
    // All kernels share one memory, where their static data would overwrite each other's.
    if (stdout.toString().includes('(data ')) throw new Error(`${file} has static data. Pass its tables in.`);
  }
}
