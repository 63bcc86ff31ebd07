// Digital Satellite Radio, ITU-R BO.712.
import { shiftRegisterSequence } from '../../fec/bits.js';
import { CyclicCode } from '../../fec/cyclic-code.js';

export const SYMBOL_RATE = 10.24e6;
export const ROLL_OFF = 0.5;

/** A frame A and a frame B go out side by side, and carry one sample of every channel. */
export const FRAME_BITS = 320;
export const AUDIO_RATE = 32000;
export const BARKER_WORD = 0b11100010010;
export const BARKER_BITS = 11;
export const HEADER_BITS = 12;
/** Two blocks, bit by bit in turn. */
export const PAIR_BITS = 154;
export const BLOCKS = 8;
export const STEREO_CHANNELS = 16;
export const MONO_CHANNELS = 32;
/** A set of stereo channels has a bit for each. */
export const ALL_CHANNELS = 2 ** STEREO_CHANNELS - 1;

/** The frames in a service frame and in a scale factor frame. */
export const GROUP_FRAMES = 64;
export const SERVICE_WORD_BITS = 16;
export const FIRST_SERVICE_WORD = 0x05cf;
export const OTHER_SERVICE_WORD = 0x05ff;
export const SERVICE_FRAMES_A_SUPERFRAME = 8;
export const SUPERFRAMES_A_CYCLE = 16;
/** A cycle is this many superframes of programme types, one of zeros, and the name. */
export const TYPE_SUPERFRAMES = 7;
export const NAME_LENGTH = 8;

export const SCALE_WORD_BITS = 14;
export const PROGRAMME_DATA_BITS = 22;

/** The mode bits of a type byte. */
export const MONO_OR_LEFT = 1;
export const RIGHT = 2;

export const BLOCK_CODE = new CyclicCode(63, 0x88751);
export const SCALE_CODE = new CyclicCode(SCALE_WORD_BITS, 0x1d1);

const SCRAMBLED_BITS = FRAME_BITS - HEADER_BITS;
const sequence = shiftRegisterSequence([1, 0, 1, 1, 1, 1, 0, 1, 0], [5, 9], SCRAMBLED_BITS + 3);

/** What is added to frames A and B after their headers. */
export const SCRAMBLERS = [
  sequence.slice(0, SCRAMBLED_BITS),
  sequence.slice(0, SCRAMBLED_BITS).map((bit, t) => bit ^ sequence[t + 3]),
] as const;

export const PROGRAMME_TYPES = [
  'none',
  'news',
  'current affairs',
  'information',
  'sport',
  'education',
  'drama',
  'culture',
  'science',
  'varied',
  'pop',
  'rock',
  'easy listening',
  'light classical',
  'serious classical',
  'other music',
];
