import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type Document, type ErrorCode } from 'yaml';
import { messageOf, UsageError } from '../common/errors.js';
import { readTextFile } from '../common/text-file.js';
import { printable } from '../common/text.js';
import { SettingError, type SettingPath } from './read-value.js';
import { resolveConfig } from './resolve.js';
import type { Config } from './schema.js';

const LARGEST_FILE_BYTES = 2 ** 20;

const SYNTAX_FAULTS: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'it is indented with a tab, which YAML does not allow. Indent with spaces.',
  DUPLICATE_KEY: 'this setting is given twice. Remove one, or start a new entry of a list with "- ".',
  MULTIPLE_DOCS: 'a second document starts here. Remove the "---".',
  BAD_DQ_ESCAPE: 'a backslash between double quotes is an escape. Put a Windows path in single quotes.',
};

/** Text copied from a web page has no-break spaces before its values, where they can only mean spaces. */
function withPlainSpaces(text: string): string {
  return text.replace(/^[- \u00a0]*(?:\w+:[ \u00a0]+)?/gm, (start) => start.replaceAll('\u00a0', ' '));
}

/** The sources word their advice for the command line. */
function withKeysForFlags(message: string): string {
  return message.replace(
    / --(frequency|format|(?:sample|symbol)-rate)\b/g,
    (_, flag: string) => ` ${flag.replace('-r', 'R')}`,
  );
}

/** The settings as plain values, with YAML's ways to say "nothing" left blank. */
function valuesOf(document: Document, at: (offset: number) => string): unknown {
  let aliasOffset = 0;
  try {
    visit(document, {
      Scalar(key, node) {
        if (key === 'value' && node.type === 'PLAIN' && /^(~|null)$/i.test(String(node.value))) node.value = null;
      },
      Alias(_, node) {
        aliasOffset = node.range?.[0] ?? 0;
        if (!node.resolve(document)) throw new Error(`*${node.source} refers to no anchor before it`);
      },
    });
    return document.toJS();
  } catch (error) {
    throw new UsageError(
      `${at(aliasOffset)}: ${printable(messageOf(error))}. Write the value out, in quotes if it starts with *.`,
    );
  }
}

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
  const document = parseDocument(withPlainSpaces(text), {
    schema: 'failsafe',
    merge: true,
    lineCounter,
    prettyErrors: false,
    logLevel: 'error',
  });
  const at = (offset: number): string => `${fileName}, line ${lineCounter.linePos(offset).line}`;
  const [syntaxError] = document.errors;
  if (syntaxError) {
    const { code, message, pos } = syntaxError;
    const problem = SYNTAX_FAULTS[code] ?? `${printable(message.slice(0, 200))}. Correct the YAML there.`;
    throw new UsageError(`${at(pos[0])}: ${problem}`);
  }
  try {
    const config = resolveConfig(valuesOf(document, at));
    check?.(config);
    return config;
  } catch (error) {
    throw error instanceof SettingError
      ? new UsageError(`${at(offsetOf(document, error.path))}: ${withKeysForFlags(error.message)}`)
      : error;
  }
}

export function loadConfig(path: string, check?: (config: Config) => void): Config {
  return parseConfig(readTextFile(path, LARGEST_FILE_BYTES, 'a configuration'), path, check);
}
