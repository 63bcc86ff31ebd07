import { Type, type Static, type TString } from '@sinclair/typebox';
import { Nullable } from './schema.js';

const Time = (description: string): TString => Type.String({ description: `${description}, in ISO 8601` });
const AZIMUTH = 'Degrees clockwise from true north';
const ELEVATION = 'Degrees above the horizon';

/** Where to look. */
export const Direction = Type.Object({
  azimuth: Type.Number({ description: AZIMUTH }),
  elevation: Type.Number({ description: ELEVATION }),
});
export type Direction = Static<typeof Direction>;

/** Where to aim at a geostationary satellite. */
export const Aim = Type.Object({
  satellite: Type.String(),
  ...Direction.properties,
  skew: Type.Number({ description: 'Degrees to turn the feed from upright: clockwise, as seen from behind the dish' }),
});
export type Aim = Static<typeof Aim>;

export const PlannedPass = Type.Object({
  receiver: Type.String(),
  satellite: Type.String({ description: 'A name from the catalogue, or else the NORAD number' }),
  norad: Type.Integer(),
  rise: Time("When it climbs past the receiver's minElevation"),
  peak: Time('When it is highest'),
  set: Time('When it sinks below minElevation'),
  peakElevation: Type.Number({ description: ELEVATION }),
});
export type PlannedPass = Static<typeof PlannedPass>;

export const UpcomingPass = Type.Object({
  ...PlannedPass.properties,
  track: Type.Array(Direction, { description: 'From rise to set, in equal steps of time' }),
});
export type UpcomingPass = Static<typeof UpcomingPass>;

export const PassPoint = Type.Object({
  time: Time('The start of the stretch that it stands for'),
  azimuth: Nullable(Type.Number(), `${AZIMUTH}. Null without an orbit`),
  elevation: Nullable(Type.Number(), `${ELEVATION}. Null without an orbit`),
  esn0Db: Nullable(Type.Number(), 'Null where nothing was heard'),
});
export type PassPoint = Static<typeof PassPoint>;

export const PastPass = Type.Object({
  id: Type.String(),
  receiver: Type.String(),
  satellite: Nullable(Type.String(), 'The one predicted, or else the one heard'),
  norad: Nullable(Type.Integer()),
  rise: Time('As predicted, or without an orbit when it was first heard'),
  peak: Time('As predicted, or without an orbit when it was strongest'),
  set: Time('As predicted, or without an orbit when it was last heard'),
  peakElevation: Nullable(Type.Number(), `${ELEVATION}. Null without an orbit`),
  frames: Type.Integer(),
  peakEsn0Db: Nullable(Type.Number()),
  pictures: Type.Array(Type.String(), { description: 'Their ids' }),
  points: Type.Array(PassPoint, { description: 'Along the part of the pass for which the receiver listened' }),
});
export type PastPass = Static<typeof PastPass>;

export const Passes = Type.Object({
  upcoming: Type.Array(UpcomingPass, { description: 'Soonest first, starting with any under way' }),
  past: Type.Array(PastPass, { description: 'Newest first' }),
});
export type Passes = Static<typeof Passes>;
