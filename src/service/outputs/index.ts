import type { OutputConfig } from '../../config/output-schema.js';
import { FilesOutput } from './files.js';
import type { Output } from './output.js';

/** Throws a UsageError if the output cannot be opened. */
export async function openOutput(config: OutputConfig): Promise<Output> {
  switch (config.type) {
    case 'files':
      return FilesOutput.open(config.directory, 'keep');
  }
}
