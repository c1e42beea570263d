// Rows come back as JSON. Each value is turned into what a driver would have handed to Drizzle.
import type { Column } from "../model/graph.ts";
import { castElements } from "./cast.ts";
import { columnOf } from "./quote.ts";

/** Types whose JSON is what a driver gives. The rest, such as numeric and timestamp, go as text. */
const NATIVE =
  /^((small)?(int|serial)|integer|int[24]|real|double precision|float[48]|bool(ean)?|jsonb?|text|(var|bp)?char|character( varying)?|uuid|inet)$/i;

export function selectValue(alias: string, column: Column): string {
  const value = columnOf(alias, column);
  return NATIVE.test(column.type.base) ? value : castElements(value, column, "text");
}

export function decode(column: Column, value: unknown, dimensions = column.dimensions): unknown {
  if (value === null) return null;
  if (dimensions && Array.isArray(value)) {
    return value.map((item) => decode(column, item, dimensions - 1));
  }
  return column.fromDriver(column.type.base === "bytea" ? toBytes(value) : value);
}

function toBytes(value: unknown): unknown {
  if (typeof value !== "string") return Array.isArray(value) ? value.map(toBytes) : value;
  const bytes = new Uint8Array(value.length / 2 - 1).map((_, index) =>
    Number.parseInt(value.slice(2 * index + 2, 2 * index + 4), 16),
  );
  // Node's drivers give a Buffer, and a custom type's fromDriver may count on that.
  const { Buffer } = globalThis as { Buffer?: { from(bytes: ArrayBuffer): Uint8Array } };
  return Buffer ? Buffer.from(bytes.buffer) : bytes;
}
