import { Type } from '@sinclair/typebox';
import type {
  NumberOptions,
  SchemaOptions,
  TNull,
  TNumber,
  TObject,
  TProperties,
  TSchema,
  TUnion,
  TUnsafe,
} from '@sinclair/typebox';

/** A number that may also be written as "2.4M" or "2.4 MHz". */
export function Hertz(options: NumberOptions = {}): TNumber {
  return Type.Number({ ...options, 'x-unit': 'Hz' });
}

export function Choice<const T extends readonly string[]>(choices: T, options: SchemaOptions = {}): TUnsafe<T[number]> {
  return Type.Unsafe<T[number]>({ ...options, type: 'string', enum: [...choices] });
}

export function Nullable<T extends TSchema>(schema: T, description?: string): TUnion<[T, TNull]> {
  return Type.Union([schema, Type.Null()], { description });
}

/** Settings that belong together. Left out as a whole, each takes its default. */
export function Group<T extends TProperties>(properties: T, description?: string): TObject<T> {
  return Type.Object(properties, { additionalProperties: false, description });
}
