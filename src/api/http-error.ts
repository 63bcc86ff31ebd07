import { Type } from '@sinclair/typebox';

export const ErrorBody = Type.Object(
  { message: Type.String({ description: 'The cause, and the fix' }) },
  { description: 'A refusal or a fault' },
);

export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}
