// Values reach Postgres as the text that it would print, which every driver passes on unchanged.
import { safeParse } from "zod/mini";
import type { $ZodType } from "zod/v4/core";
import { type Issue, invalid, KinError } from "../errors.ts";
import type { Column } from "../model/graph.ts";
import { checkValue, revive, type Use } from "../model/value-checks.ts";

type Encoded =
  | { readonly value: unknown; readonly text: string | null; readonly issues?: undefined }
  | { readonly issues: readonly Issue[] };

const UNSTORABLE = /[\0\p{Surrogate}]/u;

/** Checks a value against its column, after the model's own schema for the field if given. */
export function encode(column: Column, input: unknown, use: Use, field?: $ZodType): Encoded {
  let value = revive(column, input);
  if (field && value !== null) {
    const parsed = parse(field, value);
    if (parsed.issues) return parsed;
    value = parsed.value ?? null;
  }
  const issues = value === null ? undefined : checkValue(column, value, use);
  if (issues) return { issues };
  if (value === null && use === "stored" && !column.nullable) {
    return { issues: [{ path: [], code: "required", message: "Must not be null." }] };
  }
  try {
    return { value, text: storable(columnText(column, value, column.dimensions)) };
  } catch (error) {
    return error instanceof KinError ? error : unstorable("Cannot be stored in this column.");
  }
}

export function parse(
  schema: $ZodType,
  input: unknown,
): { value: unknown; issues?: undefined } | { issues: readonly Issue[] } {
  const result = safeParse(schema, input);
  if (result.success) return { value: result.data };
  const issues = result.error.issues.map(({ path, code, message }) => ({
    path: path.filter((part) => typeof part !== "symbol"),
    code,
    message,
  }));
  return { issues };
}

/** The text for a value that is ready for a driver. */
export function driverText(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (typeof value !== "object") return Object.is(value, -0) ? "-0" : String(value);
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) {
    return `\\x${Array.from(value, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
  }
  if (!Array.isArray(value)) return jsonText(value);
  return arrayText(value.map(driverText), value.some(Array.isArray));
}

export function arrayText(items: readonly (string | null)[], nested = false): string {
  const quote = (item: string): string => (nested ? item : `"${item.replace(/["\\]/g, "\\$&")}"`);
  return `{${items.map((item) => (item === null ? "NULL" : quote(item))).join(",")}}`;
}

export function isStorable(text: string): boolean {
  return !UNSTORABLE.test(text);
}

function unstorable(message: string): KinError {
  return invalid([], "invalid_value", message);
}

function columnText(column: Column, value: unknown, dimensions: number): string | null {
  if (value === null) return null;
  if (dimensions) {
    const items = (value as unknown[]).map((item) => columnText(column, item, dimensions - 1));
    return arrayText(items, dimensions > 1);
  }
  if (column.kind === "json") return jsonText(value);
  const driverValue = column.toDriver(value);
  const isJson = /^jsonb?$/.test(column.type.base) && typeof driverValue !== "string";
  return isJson ? jsonText(driverValue) : driverText(driverValue);
}

/** Refuses what `JSON.stringify` would silently turn into something else. */
function jsonText(value: unknown): string {
  return JSON.stringify(value, (key, item) => {
    const type = typeof item;
    storable(key);
    if (type === "string") storable(item);
    const lost =
      type === "object"
        ? item instanceof Map || item instanceof Set
        : type === "number"
          ? !Number.isFinite(item)
          : type === "bigint" || type === "function" || type === "symbol";
    if (lost) throw unstorable("Holds a value that JSON cannot represent.");
    return item;
  });
}

export function storable(text: string | null): string | null {
  if (text === null || isStorable(text)) return text;
  throw unstorable("Holds a NUL character or half a surrogate pair, which Postgres cannot store.");
}
