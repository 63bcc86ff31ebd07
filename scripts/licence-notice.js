import { readFileSync } from 'node:fs';

/** The comment that a bundle must carry for a library that it includes. `licenceFile` is within node_modules. */
export function licenceNotice(library, licenceFile) {
  return `/*! Includes ${library}, under this licence:\n\n${readFileSync(`node_modules/${licenceFile}`, 'utf8')}\n*/`;
}
