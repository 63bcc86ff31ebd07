const LETTERING = [
  ' #### ### #   # #   # #      ###  ##### ##### #### ',
  '#      #  ## ## #   # #     #   #   #   #     #   #',
  '#      #  # # # #   # #     #   #   #   #     #   #',
  ' ###   #  # # # #   # #     #####   #   ####  #   #',
  '    #  #  #   # #   # #     #   #   #   #     #   #',
  '    #  #  #   # #   # #     #   #   #   #     #   #',
  '####  ### #   #  ###  ##### #   #   #   ##### #### ',
];
const MARGIN = 1;

/**
 * The word SIMULATED on a plate, nine units high. `x` counts from its middle and `y` from its top.
 * True on a letter, false on the plate, and null outside.
 */
export function labelAt(x: number, y: number): boolean | null {
  const column = Math.floor(x + LETTERING[0].length / 2);
  const row = Math.floor(y) - MARGIN;
  if (row < -MARGIN || row >= LETTERING.length + MARGIN) return null;
  if (column < -2 * MARGIN || column >= LETTERING[0].length + 2 * MARGIN) return null;
  return LETTERING[row]?.[column] === '#';
}
