import type { Command } from 'commander';
import { USB_DRIVERS } from '../drivers/index.js';
import { listRadios, type RadioListing } from '../drivers/usb/inventory.js';
import { shellWord, type Flags } from './flags.js';

/** Something that each radio can receive. */
const EXAMPLES: Record<string, string> = {
  hackrf: '--mode dsr --frequency 118M',
  'rtl-sdr': '--satellite meteor --satellite orbcomm',
};

function describe({
  source,
  product,
  serial,
  port,
  kernelDriver,
  error,
  command,
}: RadioListing & { command: string }): string {
  const ready = kernelDriver ? "Ready. The kernel's TV driver has it, and is detached when it is opened." : 'Ready.';
  return `${source}: ${product}${serial ? `, serial ${serial}` : ''}, on USB port ${port}\n  ${error ?? ready}\n  ${command}\n`;
}

async function devices({ json }: Flags): Promise<void> {
  const listings: RadioListing[] = [];
  for (const driver of USB_DRIVERS) listings.push(...(await listRadios(driver)));
  const radios = listings.map((radio) => ({
    ...radio,
    command: `phaselock serve ${shellWord(radio.source)} ${EXAMPLES[radio.type]}`,
  }));
  const none = 'No HackRF or RTL-SDR is plugged in. To try phaselock without a radio, run: phaselock serve\n';
  process.stdout.write(json ? `${JSON.stringify(radios, null, 2)}\n` : radios.map(describe).join('\n') || none);
}

export function addDevices(program: Command): void {
  program
    .command('devices')
    .description('list the radios that are plugged in')
    .option('--json', 'print them as JSON')
    .action(devices);
}
