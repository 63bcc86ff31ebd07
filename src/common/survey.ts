import { Type, type Static } from '@sinclair/typebox';
import { Choice, Nullable } from './schema.js';

export const MODULATIONS = ['bpsk', 'qpsk', 'oqpsk', '8psk', 'sdpsk', 'sdqpsk', 'tone', 'unknown'] as const;
export type Modulation = (typeof MODULATIONS)[number];

/** One signal that a survey of the band found. */
export const SurveyedCarrier = Type.Object({
  carrierOffsetHz: Type.Number({ description: 'Where it lies, from the tuned frequency' }),
  bandwidthHz: Type.Number({ description: 'The width in which it stands out' }),
  symbolRate: Nullable(Type.Number(), 'Null where no symbols were seen'),
  modulation: Choice(MODULATIONS),
  esn0Db: Nullable(Type.Number(), 'Null unless it is PSK'),
  bursts: Type.Boolean({ description: 'Whether it comes and goes' }),
  mode: Nullable(Type.String(), 'The most particular mode that gave a checked payload'),
});
export type SurveyedCarrier = Static<typeof SurveyedCarrier>;

export const SurveyFinding = Type.Object({
  carriers: Type.Array(SurveyedCarrier, { description: 'Strongest first' }),
  message: Type.String({ description: "How they compare with the receiver's settings, and what to try" }),
});
export type SurveyFinding = Static<typeof SurveyFinding>;
