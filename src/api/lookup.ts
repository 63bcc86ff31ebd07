import { Type } from '@sinclair/typebox';
import { listOf, printable } from '../common/text.js';
import type { ReceiverService } from '../service/receiver-service.js';
import type { Station } from '../service/station.js';
import { HttpError } from './http-error.js';

export const RECEIVERS_PATH = '/api/v1/receivers';

export const ReceiverParams = Type.Object({ id: Type.String({ description: "The receiver's id" }) });

export type Receivers = readonly ReceiverService[];

export type StationView = Pick<Station, 'receivers' | 'radios' | 'archive' | 'passes'>;

export const ReceiverFilter = Type.Optional(Type.String({ description: "Only this receiver's" }));
export const Limit = Type.Integer({ minimum: 1, maximum: 1000, default: 100, description: 'The most entries to give' });

export function receiverNamed(receivers: Receivers, id: string): ReceiverService {
  const receiver = receivers.find(({ config }) => config.id === id);
  if (receivers.length === 0) throw new HttpError(503, 'The receivers are starting. Try again in a moment.');
  if (!receiver)
    throw new HttpError(
      404,
      `There is no receiver "${printable(id)}". Choose ${listOf(receivers.map(({ config }) => config.id))}.`,
    );
  return receiver;
}
