import { is, SQL } from "drizzle-orm";
import { invalid, KinError, type Path, under } from "../errors.ts";
import type { Column } from "../model/graph.ts";
import { asRead, castElements, equalsAsRead } from "./cast.ts";
import { arrayText, encode, isStorable } from "./encode.ts";
import type { Field } from "./fields.ts";
import { FALSE, not, or } from "./logic.ts";
import type { Site } from "./viewer.ts";

type Operand = Site & { readonly field: Field; readonly isOpaque?: boolean };

type Operator = (value: unknown, operand: Operand) => string;

/** Types that Postgres has no `=` or order for. */
const UNORDERED = /^(json|point|line|xml)$/;
const TEXTUAL = /^(text|varchar|char|citext)$/;

const OPERATORS = new Map<string, Operator>([
  ["eq", equals],
  ["ne", (value, operand) => not(equals(value, operand))],
  ["in", isIn],
  ["notIn", (value, operand) => not(isIn(value, operand))],
  ["gt", comparison(">")],
  ["gte", comparison(">=")],
  ["lt", comparison("<")],
  ["lte", comparison("<=")],
  ["like", pattern("like", (text) => text)],
  ["ilike", pattern("ilike", (text) => text)],
  ["startsWith", pattern("like", (text) => `${escapePattern(text)}%`)],
  ["contains", contains],
]);

export function compileOperator(name: string, value: unknown, site: Site, given: Field): string {
  const { viewer, model, alias, path } = site;
  const operator = OPERATORS.get(name);
  const isEquality = /^(eq|ne|in|notIn)$/.test(name) && !is(value, SQL);
  const field = isEquality ? viewer.compiler.equatable(given) : given;
  const isOpaque = isEquality && identifies(value, site, given);
  if (operator) return operator(value, { viewer, model, alias, path, field, isOpaque });
  const names = [...OPERATORS.keys()].join(", ");
  throw invalid(path, "unknown_operator", `Is no operator. Use ${names}.`);
}

/** Whether a value names a row or the caller. One such is planned for as well as another. */
function identifies(value: unknown, { viewer, model }: Site, field: Field): boolean {
  const has = ({ columns }: { columns: readonly Column[] }): boolean =>
    columns.at(-1) === field.column;
  if (model.primaryKey?.includes(field.column) || model.foreignKeys.some(has)) return true;
  return typeof value !== "boolean" && viewer.compiler.isOfContext(value);
}

export function isOrdered(column: Column): boolean {
  return !UNORDERED.test(column.type.base);
}

/** The text of a value that is compared with a column. */
export function comparedText(column: Column, value: unknown, path: Path): string | null {
  if (value === undefined) throw invalid(path, "undefined", "Is undefined.");
  const encoded = encode(column, value, "compared");
  if (!encoded.issues) return encoded.text;
  throw new KinError("invalid", under(path, encoded.issues));
}

function equals(value: unknown, operand: Operand): string {
  const { column, sql } = operand.field;
  if (value === null) return `${sql} is null`;
  const given = bind(value, operand);
  if (!isOrdered(column)) return `${asRead(sql, column)} = ${asRead(given, column)}`;
  return is(value, SQL) ? `${sql} = ${given}` : equalsAsRead(sql, given, column);
}

function isIn(values: unknown, operand: Operand): string {
  const { viewer, field, path } = operand;
  const { column } = field;
  if (!Array.isArray(values)) throw invalid(path, "invalid_type", "Expected an array.");
  if (column.type.isArray || !isOrdered(column)) {
    return or(
      Array.from(values, (value, at) => equals(value, { ...operand, path: [...path, at] })),
    );
  }
  // One parameter however long the list is.
  const texts = Array.from(values, (value, at) => comparedText(column, value, [...path, at]));
  const ofLists = { ...column, type: { ...column.type, isArray: true } };
  const list = viewer.compiler.operand(arrayText(texts), ofLists, operand.isOpaque);
  return or([
    texts.length ? `${field.sql} = any(${list})` : FALSE,
    texts.includes(null) ? equals(null, operand) : FALSE,
  ]);
}

function comparison(symbol: string): Operator {
  return (value, operand) => {
    if (!isOrdered(operand.field.column)) throw unsupported(operand);
    return `${operand.field.sql} ${symbol} ${bind(value, operand)}`;
  };
}

function pattern(keyword: string, toPattern: (text: string) => string): Operator {
  return (value, operand) => {
    const { viewer, field, path } = operand;
    if (typeof value !== "string" || !isStorable(value)) {
      throw invalid(path, "invalid_type", "Expected a string without NUL characters.");
    }
    if (field.column.type.isArray) throw unsupported(operand);
    const text = TEXTUAL.test(field.column.type.base) ? field.sql : `${field.sql}::text`;
    return `${text} ${keyword} ${viewer.compiler.text(toPattern(value), false)}`;
  };
}

function contains(value: unknown, operand: Operand): string {
  const { column, sql } = operand.field;
  if (column.type.isArray) {
    if (!isOrdered(column)) throw unsupported(operand);
    return `${sql} @> ${bind(value, operand)}`;
  }
  if (column.kind !== "json") {
    return pattern("like", (text) => `%${escapePattern(text)}%`)(value, operand);
  }
  const [whole, part] = [sql, bind(value, operand)].map((v) => castElements(v, column, "jsonb"));
  return `${whole} @> ${part}`;
}

function bind(value: unknown, { viewer, model, alias, field, path, isOpaque }: Operand): string {
  if (is(value, SQL)) return viewer.compiler.value(value, model, alias);
  if (value === null) throw invalid(path, "invalid_value", "Only eq, ne, in and notIn take null.");
  return viewer.compiler.operand(comparedText(field.column, value, path), field.column, isOpaque);
}

function escapePattern(text: string): string {
  return text.replace(/[\\%_]/g, "\\$&");
}

function unsupported({ path }: Operand): KinError {
  return invalid(path, "unknown_operator", "Does not apply to a value of this type.");
}
