// Everything comes from the air, so everything has a limit. docs/pictures.md states them.

export const MOST_HEADER_BYTES = 128_000;
/** A full disk has 29.4 million. */
export const MOST_PICTURE_PIXELS = 36_000_000;
export const MOST_PICTURE_SIDE = 12_000;
/** For a file that is no raster, and for all that a ZIP unpacks to. */
export const MOST_FILE_BYTES = 16_000_000;
export const MOST_ZIP_ENTRIES = 100;

export const MOST_OPEN_FILES = 256;
export const MOST_OPEN_FILE_BYTES = 24_000_000;
export const MOST_OPEN_PICTURES = 64;
/** Pictures wait as they were sent, a full disk in about 9 MB. This is room for four that do not compress at all. */
export const MOST_OPEN_PICTURE_BYTES = 130_000_000;
/** Of that, what those beyond the four largest may take. Many pictures use memory less tidily than a few. */
export const MOST_FURTHER_PICTURE_BYTES = 40_000_000;
export const MOST_STRAY_BYTES = 4_000_000;
/** What keeping a packet or a header costs beyond its bytes, so that many small ones count too. */
export const OVERHEAD_BYTES = 300;

export const FILE_TIMEOUT_SECONDS = 120;
export const PICTURE_TIMEOUT_SECONDS = 300;
/** After a picture's bottom segment, the wait for any that are missing. */
export const LATE_SEGMENT_SECONDS = 30;
