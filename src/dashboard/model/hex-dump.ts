const pairsOf = (hex: string): string[] => hex.match(/../g) ?? [];

export const spacedHex = (hex: string): string => pairsOf(hex).join(' ');

/** Printable ASCII as it is, and a dot for every other byte. */
export function textOfHex(hex: string): string {
  const bytes = pairsOf(hex).map((pair) => parseInt(pair, 16));
  return bytes.map((byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·')).join('');
}

/** Lines of offset, hex and text. */
export function hexDump(hex: string, bytesALine: number): string {
  const lines = hex.match(new RegExp(`.{2,${2 * bytesALine}}`, 'g')) ?? [];
  return lines
    .map((line, index) => {
      const offset = (index * bytesALine).toString(16).padStart(4, '0');
      return `${offset}  ${spacedHex(line).padEnd(3 * bytesALine)} ${textOfHex(line)}`;
    })
    .join('\n');
}
