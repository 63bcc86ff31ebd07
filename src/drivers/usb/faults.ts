import { fileURLToPath } from 'node:url';
import { messageOf, UsageError } from '../../common/errors.js';
import { packageFile } from '../../common/package-files.js';

const UDEV_RULES = fileURLToPath(packageFile('config/60-phaselock.rules'));

/** An error whose message is ready for the user. */
export class RadioFault extends Error {}

const FAULTS: Record<string, string> = {
  ACCESS: `There is no permission to open the {radio}. Copy ${UDEV_RULES} to /etc/udev/rules.d/, and plug the radio in again.`,
  BUSY: 'Another program is using the {radio}. Stop that program, or choose another radio.',
  NO_MEM:
    'The kernel has too little USB memory left for the {radio}. Raise /sys/module/usbcore/parameters/usbfs_memory_mb, to 64 for example.',
  NO_DEVICE: 'The {radio} was unplugged. Plug it in again, or check its cable and its power.',
  NOT_SUPPORTED: 'The {radio} has no driver that libusb can use. On Windows, install WinUSB for it.',
};

/** The name that libusb gave a fault, such as BUSY or STALL. */
export function libusbCode(error: unknown): string | undefined {
  return /LIBUSB_(?:ERROR|TRANSFER)_(\w+)/.exec(messageOf(error))?.[1];
}

/** Words any error from USB as a sentence with the fix. */
export function explainFault(title: string, error: unknown): Error {
  if (error instanceof RadioFault || error instanceof UsageError) return error;
  const code = libusbCode(error);
  const known = FAULTS[code ?? '']?.replace('{radio}', title);
  const detail = code ? `libusb says ${code}` : messageOf(error).replace(/\.$/, '');
  return new RadioFault(known ?? `The ${title} has failed (${detail}). Check its cable and its power.`);
}
