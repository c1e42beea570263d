import type { Column } from "../model/graph.ts";
import { qualifiedName } from "./quote.ts";

/** Serial types exist only in DDL, and a cast to a type with a length cuts a value short. */
const CAST_AS: Readonly<Record<string, string>> = {
  smallserial: "smallint",
  serial: "integer",
  bigserial: "bigint",
  char: "bpchar",
  character: "bpchar",
  varchar: "varchar",
  "character varying": "varchar",
  bit: "varbit",
  varbit: "varbit",
  "bit varying": "varbit",
};

/** Casts to the column's type, rounding as the column would. */
export function castStored(expression: string, column: Column): string {
  return cast(expression, column, column.type.declared);
}

/** Casts to the column's type without rounding, for a bound to compare with. */
export function castExact(expression: string, column: Column): string {
  return cast(expression, column, column.type.base);
}

/** Casts a column's value, or each element of it, to another type. */
export function castElements(expression: string, column: Column, type: string): string {
  return `${expression}::${type}${column.type.isArray ? "[]" : ""}`;
}

/** A form of a value in which two are equal just if a read gives the same for both. */
export function asRead(expression: string, column: Column): string {
  const { kind, type } = column;
  if (type.base === "json" || type.base === "jsonb")
    return castElements(expression, column, "jsonb");
  if (kind === "float" && type.base === "numeric")
    return castElements(expression, column, "float8");
  if (kind !== "date" || type.base === "date") return `${expression}::text collate "C"`;
  return type.isArray
    ? `(array_dims(${expression}), ${expression} is null,
        array(select date_trunc('milliseconds', _item) from unnest(${expression}) _item))`
    : `date_trunc('milliseconds', ${expression})`;
}

function cast(expression: string, column: Column, fallback: string): string {
  const { enum: named, base } = column.type;
  const type = named ? qualifiedName(named.schema, named.name) : CAST_AS[base.toLowerCase()];
  return castElements(expression, column, type ?? fallback);
}
