// What a column accepts, derived from its type. Postgres has the last word on the rest.
import * as z from "zod/mini";
import type { Column } from "./graph.ts";

type Schema = z.core.$ZodType;

const INTEGER_BITS: Readonly<Record<string, number>> = {
  smallint: 16,
  smallserial: 16,
  integer: 32,
  serial: 32,
  bigint: 64,
  bigserial: 64,
};

const DECIMAL = /^([+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|NaN|-?Infinity)$/i;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const CLOCK = String.raw`([01]?\d|2[0-4]):[0-5]\d(:([0-5]\d|60)(\.\d+)?)? ?(Z|[+-]\d\d(:?\d\d){0,2})?`;
const TIME = new RegExp(`^${CLOCK}$`, "i");
const MOMENT = new RegExp(String.raw`^(\d{4,})-(\d\d)-(\d\d)([ T]${CLOCK})?( BC)?$`, "i");
const INSTANT = /^\d{4}-\d\d-\d\d(T.*(Z|[+-]\d\d:\d\d))?$/;

const schemas = { stored: new WeakMap<Column, Schema>(), compared: new WeakMap<Column, Schema>() };

/** A value that is only compared, in a filter or as a key, need not fit the column's length. */
export function valueSchema(column: Column, use: keyof typeof schemas): Schema {
  let schema = schemas[use].get(column);
  if (!schema) {
    schema = elementSchema(column, use === "stored");
    if (column.dimensions) schema = z.nullable(schema);
    for (let level = 0; level < column.dimensions; level++) {
      schema = z.array(schema, "Expected an array.");
    }
    schemas[use].set(column, schema);
  }
  return schema;
}

/** Turns the spelling that JSON has for a Date or a bigint back into one. */
export function revive(column: Column, value: unknown, dimensions = column.dimensions): unknown {
  if (column.kind !== "date" && column.kind !== "bigint") return value;
  if (dimensions) {
    return Array.isArray(value) ? value.map((item) => revive(column, item, dimensions - 1)) : value;
  }
  if (column.kind === "date") {
    const spelled = typeof value === "string" && INSTANT.test(value) && isMoment(value);
    return spelled ? new Date(value) : value;
  }
  const spelled =
    typeof value === "string" ? /^-?\d{1,1000}$/.test(value) : Number.isSafeInteger(value);
  return spelled ? BigInt(value as string | number) : value;
}

function elementSchema(column: Column, stored: boolean): Schema {
  const number = z.number("Expected a number.");
  const [size] = column.type.modifiers;
  const fits = z.refine<string | number | bigint>(
    (value) => !stored || fitsPrecision(column, value),
    "Has too many digits.",
  );
  switch (column.kind) {
    case "string":
      return stringSchema(column, stored);
    case "decimal": {
      const message = 'Expected a decimal number as a string, such as "12.50".';
      return z.string(message).check(z.regex(DECIMAL, { error: message, abort: true }), fits);
    }
    case "integer":
      return z.int("Expected an integer.").check(...rangeChecks(column, Number));
    case "bigint":
      return z.bigint("Expected a bigint.").check(...rangeChecks(column, BigInt), fits);
    case "float":
      return z.union(
        [number.check(fits), z.nan(), z.literal([Infinity, -Infinity])],
        "Expected a number.",
      );
    case "boolean":
      return z.boolean("Expected true or false.");
    case "date":
      return z.date('Expected a Date, or a time with its zone such as "2030-01-31T09:00:00Z".');
    case "pair":
      return z.tuple([number, number], "Expected [x, y].");
    case "triple":
      return z.tuple([number, number, number], "Expected [a, b, c].");
    case "xy":
      return z.strictObject({ x: number, y: number }, "Expected { x, y }.");
    case "abc":
      return z.strictObject({ a: number, b: number, c: number }, "Expected { a, b, c }.");
    case "vector": {
      const vector = z.array(number, "Expected an array of numbers.");
      return size ? vector.check(z.length(size, `Expected ${size} numbers.`)) : vector;
    }
    case "bytes":
      return z.instanceof(Uint8Array, { error: "Expected bytes." });
    case "json":
    case "custom":
      return z.unknown();
  }
}

function stringSchema({ type, enumValues }: Column, stored: boolean): Schema {
  if (enumValues) {
    return z.enum(enumValues, `Expected one of ${enumValues.map((v) => `"${v}"`).join(", ")}.`);
  }
  const string = z.string("Expected a string.");
  const [length = type.base === "char" ? 1 : undefined] = type.modifiers;
  switch (type.base.split(" ")[0]) {
    case "uuid":
      return string.check(z.regex(UUID, "Expected a UUID."));
    case "date":
      return string.check(z.refine(isMoment, 'Expected a date such as "2030-01-31".'));
    case "timestamp":
      return string.check(z.refine(isMoment, 'Expected a time such as "2030-01-31 09:00:00".'));
    case "time":
      return string.check(z.regex(TIME, 'Expected a time of day such as "09:00:00".'));
    case "bit":
      return string.check(
        z.regex(new RegExp(`^[01]{${length ?? 1}}$`), `Expected ${length} bits.`),
      );
    case "char":
    case "varchar":
      if (!stored || length === undefined) return string;
      // Postgres counts characters, where a string's length counts UTF-16 units.
      return string.check(
        z.refine(
          (text) =>
            text.length <= length || (text.length <= 2 * length && [...text].length <= length),
          `Must be at most ${length} characters.`,
        ),
      );
    default:
      return string;
  }
}

function rangeChecks<T extends number | bigint>(
  column: Column,
  convert: (bound: bigint) => T,
): z.core.$ZodCheck<number | bigint>[] {
  const bits = INTEGER_BITS[column.type.base];
  if (!bits) return [];
  const max = 2n ** BigInt(bits - 1) - 1n;
  return [
    z.gte(convert(-max - 1n), `Must be at least ${-max - 1n}.`),
    z.lte(convert(max), `Must be at most ${max}.`),
  ] as z.core.$ZodCheck<number | bigint>[];
}

function fitsPrecision({ type }: Column, value: string | number | bigint): boolean {
  const [precision, scale = 0] = type.modifiers;
  if (type.base !== "numeric" || precision === undefined || scale > precision) return true;
  const whole = /^[+-]?0*(\d*)(\.\d*)?$/.exec(String(value))?.[1] ?? "";
  return whole.length <= precision - scale;
}

/** Year first only: Postgres would take "01/02/2030" too, and guess which is the month. */
function isMoment(text: string): boolean {
  const [, year, month, day] = (MOMENT.exec(text) ?? []).map(Number);
  if (year === undefined || month === undefined || day === undefined) {
    return /^-?infinity$/.test(text);
  }
  // Leap years repeat every 400 years, and Date.UTC misreads those below 100.
  return new Date(Date.UTC(2000 + (year % 400), month - 1, day)).getUTCMonth() === month - 1;
}
