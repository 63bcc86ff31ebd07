// The library: the decoder without the daemon.
export { UsageError } from './common/errors.js';
export type { Picture, PictureFacts, Raster, ReceivedFile } from './common/pictures.js';
export type { Constellation, Frame, ReceiverEvent, Spectrum } from './common/records.js';
export type { SampleFormat } from './common/samples.js';
export type { StreamInfo } from './common/status.js';
export {
  Decoder,
  type Decoded,
  type DecoderSettings,
  type DecoderStatus,
  type StreamChunk,
} from './service/decoder.js';
