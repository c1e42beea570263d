import { invalid, KinError, type Path } from "../errors.ts";
import type { Column } from "../model/graph.ts";
import { asRead, castElements, castExact } from "./cast.ts";
import type { Compiler } from "./compiler.ts";
import { arrayText, encode, isStorable } from "./encode.ts";
import { FALSE, not, or } from "./logic.ts";
import { columnOf } from "./quote.ts";

export interface Operand {
  readonly compiler: Compiler;
  readonly column: Column;
  readonly alias: string;
  readonly path: Path;
}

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

export function compileOperator(name: string, value: unknown, operand: Operand): string {
  const operator = OPERATORS.get(name);
  if (operator) return operator(value, operand);
  const names = [...OPERATORS.keys()].join(", ");
  throw invalid(operand.path, "unknown_operator", `Is no operator. Use ${names}.`);
}

export function isOrdered(column: Column): boolean {
  return !UNORDERED.test(column.type.base);
}

/** The text of a value that is compared with a column. */
export function comparedText(column: Column, value: unknown, path: Path): string | null {
  if (value === undefined) throw invalid(path, "undefined", "Is undefined.");
  const encoded = encode(column, value, "compared");
  if (!encoded.issues) return encoded.text;
  const issues = encoded.issues.map((issue) => ({ ...issue, path: [...path, ...issue.path] }));
  throw new KinError("invalid", issues);
}

function equals(value: unknown, operand: Operand): string {
  const { column, alias } = operand;
  const stored = columnOf(alias, column);
  if (value === null) return `${stored} is null`;
  const given = bind(value, operand);
  return isOrdered(column)
    ? `${stored} = ${given}`
    : `${asRead(stored, column)} = ${asRead(given, column)}`;
}

function isIn(values: unknown, operand: Operand): string {
  const { compiler, column, alias, path } = operand;
  if (!Array.isArray(values)) throw invalid(path, "invalid_type", "Expected an array.");
  if (column.type.isArray || !isOrdered(column)) {
    return or(
      Array.from(values, (value, at) => equals(value, { ...operand, path: [...path, at] })),
    );
  }
  // One parameter however long the list is.
  const texts = Array.from(values, (value, at) => comparedText(column, value, [...path, at]));
  const list = `${castExact(compiler.text(arrayText(texts)), column)}[]`;
  return or([
    texts.length ? `${columnOf(alias, column)} = any(${list})` : FALSE,
    texts.includes(null) ? equals(null, operand) : FALSE,
  ]);
}

function comparison(symbol: string): Operator {
  return (value, operand) => {
    if (!isOrdered(operand.column)) throw unsupported(operand);
    return `${columnOf(operand.alias, operand.column)} ${symbol} ${bind(value, operand)}`;
  };
}

function pattern(keyword: string, toPattern: (text: string) => string): Operator {
  return (value, operand) => {
    const { compiler, column, alias, path } = operand;
    if (typeof value !== "string" || !isStorable(value)) {
      throw invalid(path, "invalid_type", "Expected a string without NUL characters.");
    }
    if (column.type.isArray) throw unsupported(operand);
    const stored = columnOf(alias, column) + (TEXTUAL.test(column.type.base) ? "" : "::text");
    return `${stored} ${keyword} ${compiler.text(toPattern(value))}`;
  };
}

function contains(value: unknown, operand: Operand): string {
  const { column, alias } = operand;
  const stored = columnOf(alias, column);
  if (column.type.isArray) {
    if (!isOrdered(column)) throw unsupported(operand);
    return `${stored} @> ${bind(value, operand)}`;
  }
  if (column.kind !== "json") {
    return pattern("like", (text) => `%${escapePattern(text)}%`)(value, operand);
  }
  const [whole, part] = [stored, bind(value, operand)].map((v) => castElements(v, column, "jsonb"));
  return `${whole} @> ${part}`;
}

function bind(value: unknown, { compiler, column, path }: Operand): string {
  if (value === null) throw invalid(path, "invalid_value", "Only eq, ne, in and notIn take null.");
  return castExact(compiler.text(comparedText(column, value, path)), column);
}

function escapePattern(text: string): string {
  return text.replace(/[\\%_]/g, "\\$&");
}

function unsupported({ column, path }: Operand): KinError {
  return invalid(path, "unknown_operator", `Does not apply to the type of "${column.key}".`);
}
