import { NAME_LENGTH } from './format.js';

const NONE = '\uFFFD';

/** By code, 32 a row. Codes from 0xE0 have no character. */
const CHARACTERS = [
  ...`ÃÅÆŒŷÝÕØÞŊŔĆŚŹŦðãåæœŵýõøþŋŕćśźŧ${NONE}`,
  ...' !"#¤%&\'()*+,-./0123456789:;<=>?',
  ...'@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]―_',
  ...`‖abcdefghijklmnopqrstuvwxyz{|}¯${NONE}`,
  ...'áàéèíìóòúùÑÇŞβ¡Ĳâäêëîïôöûüñçşǧıĳ',
  ...'ªα©‰Ǧěňőπ₠£$←↑→↓º¹²³±İńűµ¿÷°¼½¾§',
  ...'ÁÀÉÈÍÌÓÒÚÙŘČŠŽÐĿÂÄÊËÎÏÔÖÛÜřčšžđŀ',
];

export function decodeName(codes: ArrayLike<number>): string {
  return Array.from(codes, (code) => CHARACTERS[code] ?? NONE)
    .join('')
    .replace(/ +$/, '');
}

/** Cuts or pads the name to its eight places. A character that DSR lacks becomes a question mark. */
export function encodeName(name: string): Uint8Array {
  const characters = [...name.normalize('NFC').padEnd(2 * NAME_LENGTH)].slice(0, NAME_LENGTH);
  return Uint8Array.from(characters, (character) =>
    CHARACTERS.indexOf(CHARACTERS.includes(character) ? character : '?'),
  );
}
