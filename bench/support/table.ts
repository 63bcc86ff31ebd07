/** Prints a Markdown table, ready for the docs. */
export function printTable(title: string, header: string[], rows: (string | number)[][]): void {
  const lines = [header, ...rows].map((row) => row.map(String));
  const widths = header.map((_, column) => Math.max(3, ...lines.map((row) => row[column].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  console.log(`\n${title}\n`);
  for (const row of lines) console.log(`| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Prints whether a target is met, and makes the run fail if not. */
export function checkTarget(target: string, met: boolean, measured: string): void {
  console.log(`${met ? 'met   ' : 'MISSED'}  ${target}: ${measured}`);
  if (!met) process.exitCode = 1;
}
