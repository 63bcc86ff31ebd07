const MOST_NAME_CHARACTERS = 120;
/** Names that Windows keeps for devices, should the folder be shared with it. */
const DEVICE_NAME = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/** One step of a path, from any text: ASCII letters, digits, `-`, `_` and single inner dots. */
export function safeName(text: string): string {
  const name = text
    .replace(/[^\w.-]+/g, '_')
    .replace(/\.{2,}/g, '_')
    .replace(/^[._-]+/, '')
    .slice(0, MOST_NAME_CHARACTERS)
    .replace(/\.$/, '');
  return DEVICE_NAME.test(name) ? `_${name}` : name || 'unnamed';
}

/** The day in UTC, as 2026-02-14. */
export function dayFolder(timeMs: number): string {
  return new Date(timeMs).toISOString().slice(0, 10);
}

/** Such as goes-16/full-disk/2019-03-01/goes-16_full-disk_20190301T190031Z_channel-14: the name stands on its own. */
export function picturePath(folders: string[], timeMs: number, ending: string): string {
  const steps = folders.map((folder) => safeName(folder.toLowerCase().replaceAll(' ', '-').slice(0, 40)));
  const stamp = new Date(timeMs).toISOString().replace(/[-:]|\.\d+/g, '');
  return [...steps, dayFolder(timeMs), [...steps, stamp, ending].join('_')].join('/');
}
