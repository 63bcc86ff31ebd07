// The transport of files in GOES's HRIT and LRIT.

/** Before the file, in its first packet: a counter, and the file's length in bits. */
export const TRANSPORT_HEADER_BYTES = 10;
export const CRC_BYTES = 2;

export const FILE_TYPE = { picture: 0, message: 1, text: 2 } as const;
export const HEADER = {
  primary: 0,
  structure: 1,
  navigation: 2,
  calibration: 3,
  name: 4,
  time: 5,
  ancillary: 6,
  key: 7,
  segment: 128,
  noaa: 129,
  rice: 131,
} as const;
export const PRIMARY_HEADER_BYTES = 16;
export const PACKING = { none: 0, rice: 1 } as const;
/** GOES-16 to -19 have their own numbers. */
export const PRODUCT = { weatherService: 6, firstGoesR: 16, lastGoesR: 19, himawari: 43 } as const;

export const EPOCH_MS = Date.UTC(1958, 0, 1);

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let register = byte << 8;
  for (let bit = 0; bit < 8; bit++) register = (register << 1) ^ (register & 0x8000 ? 0x1021 : 0);
  return register;
});

/** CRC-16/CCITT-FALSE. Over data that end in their own CRC, it is zero. */
export function crc16(bytes: Uint8Array): number {
  let register = 0xffff;
  for (let n = 0; n < bytes.length; n++) register = ((register & 0xff) << 8) ^ CRC_TABLE[(register >> 8) ^ bytes[n]];
  return register;
}
