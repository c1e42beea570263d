// Rows come back as JSON. Each value is turned into what Drizzle's own select gives for it.
import type { Column, ValueKind } from "../model/graph.ts";
import { castElements } from "./cast.ts";
import type { Field } from "./fields.ts";

/** Types whose JSON is what a driver gives. The rest, such as numeric and timestamp, go as text. */
const NATIVE = new Set([
  ...["smallint", "smallserial", "integer", "serial", "int", "int2", "int4"],
  ...["real", "double precision", "float4", "float8", "boolean", "bool"],
  ...["text", "varchar", "character varying", "char", "character", "bpchar"],
  ...["json", "jsonb", "uuid", "inet", "unknown"],
]);
const AS_IS: readonly ValueKind[] = ["string", "decimal", "boolean", "json"];
const MOMENT = /^(\d+)-(\d+)-(\d+)(?: (\d+):(\d+):(\d+)(?:\.(\d{1,3})\d*)?([+-][\d:]+)?)?( BC)?$/;

export function selectValue({ sql, column }: Field): string {
  return NATIVE.has(column.type.base.toLowerCase()) ? sql : castElements(sql, column, "text");
}

/** Undefined where a value's JSON is what Drizzle gives. */
export function decoderOf(column: Column): ((json: unknown) => unknown) | undefined {
  const { kind, type } = column;
  const isAsIs = kind === "integer" ? NATIVE.has(type.base) : AS_IS.includes(kind);
  return isAsIs ? undefined : (json) => decode(column, json);
}

export function decode(column: Column, value: unknown, dimensions = column.dimensions): unknown {
  if (value === null) return null;
  if (dimensions && Array.isArray(value)) {
    return value.map((item) => decode(column, item, dimensions - 1));
  }
  const text = value as string;
  switch (column.kind) {
    case "integer":
    case "float":
      return Number(value);
    case "bigint":
      return BigInt(text);
    case "date":
      return toDate(text);
    case "pair":
    case "triple":
    case "vector":
      return toNumbers(text);
    case "xy":
    case "abc":
      return Object.fromEntries(
        toNumbers(text).map((number, index) => [column.kind[index], number]),
      );
    case "bytes":
      return toBytes(value);
    case "custom":
      return column.fromDriver(column.type.base === "bytea" ? toBytes(value) : value);
    default:
      return value;
  }
}

/** `new Date(text)` would take the year 44 for 2044, and cannot read an offset with seconds. */
function toDate(text: string): Date {
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = "", zone = "+0", bc] =
    MOMENT.exec(text) ?? [];
  const [hours = 0, minutes = 0, seconds = 0] = zone.slice(1).split(":").map(Number);
  const offset = (zone.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
  const date = new Date(0);
  date.setUTCFullYear(bc ? 1 - Number(year) : Number(year), Number(month) - 1, Number(day));
  date.setUTCHours(
    Number(hour),
    Number(minute),
    Number(second) - offset,
    Number(fraction.padEnd(3, "0")),
  );
  return date;
}

/** A list in brackets of any kind, or a PostGIS point in hexadecimal EWKB. */
function toNumbers(text: string): number[] {
  if (/^[([{]/.test(text)) return text.slice(1, -1).split(",").map(Number);
  const view = new DataView(fromHex(text).buffer);
  const littleEndian = view.getUint8(0) === 1;
  const start = view.getUint32(1, littleEndian) & 0x2000_0000 ? 9 : 5;
  return [start, start + 8].map((at) => view.getFloat64(at, littleEndian));
}

function toBytes(value: unknown): unknown {
  if (typeof value !== "string") return Array.isArray(value) ? value.map(toBytes) : value;
  const bytes = fromHex(value.slice(2));
  // Node's drivers give a Buffer, and a custom type's fromDriver may count on that.
  const { Buffer } = globalThis as { Buffer?: { from(bytes: ArrayBuffer): Uint8Array } };
  return Buffer ? Buffer.from(bytes.buffer) : bytes;
}

function fromHex(hex: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(hex.length / 2).map((_, at) =>
    Number.parseInt(hex.slice(2 * at, 2 * at + 2), 16),
  );
}
