#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { codeOf, messageOf, UsageError } from '../common/errors.js';
import { packageVersion } from '../common/package-files.js';
import { addCheck } from './check.js';
import { addDecode } from './decode.js';
import { addDevices } from './devices.js';
import { exit, EXIT } from './exit.js';
import { addGenerate } from './generate.js';
import { addIdentify } from './identify.js';
import { addPasses } from './passes.js';
import { addRecord } from './record.js';
import { addSatellites } from './satellites.js';
import { addServe } from './serve.js';

const program = new Command('phaselock')
  .description('A PSK receiver and weather-satellite station for RTL-SDR, HackRF and recordings.')
  .version(packageVersion())
  .showHelpAfterError('Add --help to see what the command takes.')
  .exitOverride();
for (const addCommand of [
  addServe,
  addDecode,
  addIdentify,
  addGenerate,
  addRecord,
  addDevices,
  addSatellites,
  addPasses,
  addCheck,
])
  addCommand(program);

function report(error: unknown): void {
  // Commander has printed its own message.
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.usage;
    return;
  }
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = error instanceof UsageError ? EXIT.usage : EXIT.failed;
}

// A reader that has seen enough, such as `head`, is no fault.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') report(error);
});
process.on('uncaughtException', (error) => {
  report(error);
  process.exit();
});

await program.parseAsync().catch(report);
// All work is done and all files are closed. A pipe or a USB library may still hold the event loop.
process.stdout.write('', () => void exit());
