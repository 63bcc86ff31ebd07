import { readFileSync } from 'node:fs';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Document } from 'yaml';
import { describeFileError, UsageError } from '../common/errors.js';
import { SettingError, type SettingPath } from './read-value.js';
import { resolveConfig } from './resolve.js';
import type { Config } from './schema.js';

/** Where a setting starts in the text, or else the nearest of its parents that is there. */
function offsetOf(document: Document, path: SettingPath): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    const marker = isSeq(node) ? node.items[Number(step)] : pair?.key;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
    node = pair ? pair.value : marker;
  }
  return offset;
}

/** `check` may throw a SettingError of its own, which is then given its line too. */
export function parseConfig(text: string, fileName: string, check?: (config: Config) => void): Config {
  const lineCounter = new LineCounter();
  // Every scalar is read as text: the schema knows better than YAML's guesses what is a number.
  const document = parseDocument(text, { schema: 'failsafe', lineCounter, prettyErrors: false });
  const at = (offset: number): string => `${fileName}, line ${lineCounter.linePos(offset).line}`;
  const [syntaxError] = document.errors;
  if (syntaxError) throw new UsageError(`${at(syntaxError.pos[0])}: ${syntaxError.message}. Correct the YAML there.`);
  try {
    const config = resolveConfig(document.toJS());
    check?.(config);
    return config;
  } catch (error) {
    throw error instanceof SettingError
      ? new UsageError(`${at(offsetOf(document, error.path))}: ${error.message}`)
      : error;
  }
}

export function loadConfig(path: string, check?: (config: Config) => void): Config {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new UsageError(describeFileError('read', path, error));
  }
  return parseConfig(text, path, check);
}
