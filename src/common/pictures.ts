import { Type, type Static } from '@sinclair/typebox';
import { Choice, Nullable } from './schema.js';

export const PICTURE_KINDS = ['channel', 'composite', 'chart'] as const;

/** What is known of a picture. It is stored beside the PNG, with a `version`. */
export const PictureFacts = Type.Object({
  kind: Choice(PICTURE_KINDS, { description: 'A channel is the data as sent; a composite is for looking at' }),
  satellite: Nullable(Type.String(), 'Such as meteor-m2-3 or goes-16'),
  channel: Nullable(Type.Integer(), "The instrument's channel, where the picture is made of one"),
  region: Nullable(Type.String(), 'Such as "Full Disk". It may be text from the air'),
  title: Type.String({ description: 'For people. It may hold text from the air' }),
  time: Type.String({ description: 'When its first line was taken, in ISO 8601' }),
  width: Type.Integer(),
  height: Type.Integer(),
  receivedRatio: Type.Number({ description: 'The share of it that arrived' }),
});
export type PictureFacts = Static<typeof PictureFacts>;

/** A picture in the daemon's archive. */
export const ListedPicture = Type.Object({
  version: Type.Integer(),
  id: Type.String(),
  receiver: Type.String(),
  ...PictureFacts.properties,
  url: Type.String(),
  thumbnailUrl: Type.String(),
});
export type ListedPicture = Static<typeof ListedPicture>;

/** A text or another file in the daemon's archive. */
export const ListedFile = Type.Object({
  id: Type.String(),
  receiver: Type.String(),
  path: Type.String({ description: 'Under the folder "files" of the station' }),
  time: Type.String({ description: 'When it was written, in ISO 8601' }),
  bytes: Type.Integer(),
  url: Type.String(),
});
export type ListedFile = Static<typeof ListedFile>;

/** Bytes of grey, or of red, green and blue in turn, with the top line first. */
export interface Raster {
  width: number;
  height: number;
  colours: 1 | 3;
  pixels: Uint8Array;
}

/** A finished picture. Its pixels have an ArrayBuffer to themselves, and are the taker's to keep. */
export interface Picture {
  facts: PictureFacts;
  /** Where it belongs, for a person who browses: folders, and then a name without an extension. Safe as a path. */
  path: string;
  raster: Raster;
}

/** A file from the air that is no raster: a text, or a chart in a format such as GIF. It is the taker's to keep. */
export interface ReceivedFile {
  /** Folders, and then a name with its extension. Safe as a path. */
  path: string;
  bytes: Uint8Array;
  /** For a picture file, which is shown among the pictures too. */
  chart: Omit<PictureFacts, 'width' | 'height'> | null;
}
