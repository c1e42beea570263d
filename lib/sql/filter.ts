import { is, SQL } from "drizzle-orm";
import { invalid, type Path, tooLarge } from "../errors.ts";
import { type Column, isToMany, type Model, type Relation } from "../model/graph.ts";
import { isPlainObject } from "../model/plain-object.ts";
import { and, exists, not, notExists, or, TRUE } from "./logic.ts";
import { compileOperator } from "./operators.ts";
import { relatedRows, type Viewer } from "./related.ts";

/**
 * Drops a condition on purpose. `undefined` is an error, so that a missing value never means "any".
 *
 * @example
 * kin.dogs.list({ where: { size: wanted.size ?? skip } })
 */
export const skip: unique symbol = Symbol.for("drizzle-kin.skip");

const MAX_PATH_LENGTH = 100;

export interface FilterSite {
  readonly viewer: Viewer;
  readonly model: Model;
  readonly alias: string;
  readonly path: Path;
  /** In a scope, nothing may be skipped or left empty. */
  readonly strict?: boolean;
}

/** Undefined stands for a condition that was skipped, which even `or` and `not` pass over. */
type Condition = string | undefined;
type Compile = (value: unknown, site: FilterSite) => Condition;

export function compileFilter(filter: unknown, site: FilterSite): string {
  return unlessSkipped(filter, site, compileConditions) ?? TRUE;
}

function unlessSkipped(value: unknown, site: FilterSite, compile: Compile): Condition {
  if (site.path.length > MAX_PATH_LENGTH) {
    throw tooLarge(site.path.slice(0, 1), `A filter may nest ${MAX_PATH_LENGTH} levels deep.`);
  }
  if (value === undefined) {
    const hint = site.strict ? "" : " Use skip to drop a condition, or null to match null.";
    throw invalid(site.path, "undefined", `Is undefined.${hint}`);
  }
  if (value !== skip) return compile(value, site);
  if (site.strict) throw invalid(site.path, "invalid_value", "skip is not allowed here.");
  return undefined;
}

function compileEach<Key extends string | number>(
  entries: readonly (readonly [Key, unknown])[],
  site: FilterSite,
  combine: (conditions: string[]) => string,
  compilerFor: (key: Key) => Compile,
): Condition {
  if (!entries.length && site.strict) throw invalid(site.path, "invalid_value", "Is empty.");
  const conditions = entries.flatMap(
    ([key, value]) =>
      unlessSkipped(value, { ...site, path: [...site.path, key] }, compilerFor(key)) ?? [],
  );
  return entries.length && !conditions.length ? undefined : combine(conditions);
}

function compileConditions(filter: unknown, site: FilterSite): Condition {
  const { viewer, model, alias, path } = site;
  if (is(filter, SQL)) return viewer.compiler.condition(filter, model, alias);
  if (!isPlainObject(filter)) throw invalid(path, "invalid_type", "Expected a filter object.");

  return compileEach(Object.entries(filter), site, and, (key): Compile => {
    const column = model.columns.get(key);
    if (column) return (value, at) => compileColumn(column, value, at);
    const relation = model.relations.get(key);
    if (relation) return (value, at) => compileRelation(relation, value, at);
    if (key === "and") return (value, at) => compileList(value, at, and);
    if (key === "or") return (value, at) => compileList(value, at, or);
    if (key === "not") return compileNot;
    throw invalid([...path, key], "unknown_field", `Is no column or relation of "${model.name}".`);
  });
}

function compileList(list: unknown, site: FilterSite, combine: typeof and): Condition {
  if (!Array.isArray(list))
    throw invalid(site.path, "invalid_type", "Expected an array of filters.");
  return compileEach([...list.entries()], site, combine, () => compileConditions);
}

function compileNot(filter: unknown, site: FilterSite): Condition {
  const condition = compileConditions(filter, site);
  return condition && not(condition);
}

function compileColumn(column: Column, value: unknown, site: FilterSite): Condition {
  const operator =
    (name: string): Compile =>
    (operand, { viewer, alias, path }) =>
      compileOperator(name, operand, { compiler: viewer.compiler, column, alias, path });
  if (!isPlainObject(value)) return operator("eq")(value, site);
  if (!Object.keys(value).length) {
    throw invalid(site.path, "invalid_value", "Expected a value or an operator, such as eq.");
  }
  return compileEach(Object.entries(value), site, and, operator);
}

function compileRelation(relation: Relation, value: unknown, site: FilterSite): Condition {
  const quantifier =
    (name: string): Compile =>
    (filter, at) => {
      const { from, where, alias } = relatedRows(at.viewer, relation, at.alias);
      const inner = { ...at, model: relation.target, alias };
      const condition = filter === ANY ? TRUE : (compileConditions(filter, inner) ?? TRUE);
      if (name === "some") return exists(from, and([where, condition]));
      if (name === "none") return notExists(from, and([where, condition]));
      if (name === "every") return notExists(from, and([where, not(condition)]));
      throw invalid(at.path, "unknown_operator", "Expected some, every or none.");
    };
  if (!isToMany(relation)) {
    return value === null ? quantifier("none")(ANY, site) : quantifier("some")(value, site);
  }
  if (!isPlainObject(value) || !Object.keys(value).length) {
    throw invalid(site.path, "invalid_type", "Expected some, every or none.");
  }
  return compileEach(Object.entries(value), site, and, quantifier);
}

const ANY = Symbol("any row");
