// A field is a column or a computed value. Either can be selected, filtered, sorted and summed.
import { is, SQL } from "drizzle-orm";
import { invalid } from "../errors.ts";
import { Aggregate } from "../model/aggregate.ts";
import { blamingModel } from "../model/declaration-error.ts";
import type { Column, ValueKind } from "../model/graph.ts";
import { readOptions } from "../model/plain-object.ts";
import { readColumn, readDecoder } from "../model/table.ts";
import { castExact } from "./cast.ts";
import { compileFilter } from "./filter.ts";
import { and, TRUE } from "./logic.ts";
import { isOrdered } from "./operators.ts";
import { columnOf } from "./quote.ts";
import { relatedRows, withParent } from "./related.ts";
import type { Site } from "./viewer.ts";

export interface Field {
  readonly sql: string;
  /** Says how its values are checked, cast and decoded. */
  readonly column: Column;
}

const SUMMED_AS: Partial<Record<ValueKind, string>> = {
  integer: "bigint",
  bigint: "numeric",
  decimal: "numeric",
  float: "double precision",
};

export function fieldOf(site: Site, name: string): Field | undefined {
  const { viewer, model, alias } = site;
  const column = model.columns.get(name);
  if (column) return { column, sql: columnOf(alias, column) };
  if (!model.computed.has(name)) return undefined;
  const definition = viewer.resolve(model.computed.get(name));
  return blamingModel(model.name, () => compute({ ...site, path: ["computed", name] }, definition));
}

export function compute(site: Site, definition: unknown): Field {
  if (definition instanceof Aggregate) return aggregate(site, definition);
  if (!is(definition, SQL))
    throw invalid(site.path, "invalid_type", "Expected SQL, count, sum, min or max.");
  const { compiler } = site.viewer;
  const sql = compiler.value(definition, site.model, site.alias);
  const decoder = readDecoder(definition);
  if (typeof decoder === "function") return { sql, column: standIn("custom", "unknown", decoder) };
  const column = { ...readColumn("", decoder, compiler.dialect), nullable: true };
  return { sql: castExact(sql, column), column };
}

function aggregate(site: Site, { kind, relation: name, of, options }: Aggregate): Field {
  const { viewer, model, alias, path } = site;
  const refuse = (message: string): Error => invalid(path, "invalid_value", message);
  const relation = model.relations.get(name);
  if (!relation || relation.kind === "polymorphic")
    throw refuse(`"${name}" is no relation of "${model.name}" to one table.`);

  const { from, where, ...row } = relatedRows(viewer, relation, alias);
  const inner = { ...site, ...row };
  const given = readOptions(options, ["where"], refuse);
  const condition = "where" in given ? compileFilter(given.where, inner) : TRUE;
  const select = (value: string, rest = ""): string =>
    withParent(
      viewer,
      relation,
      alias,
      `(select ${value} from ${from} where ${and([where, condition])}${rest})`,
    );
  if (kind === "count") return { sql: select("count(*)"), column: standIn("integer", "bigint") };

  const field = typeof of === "string" ? fieldOf(inner, of) : compute(inner, of);
  if (!field) throw refuse(`"${of}" is no field of "${row.model.name}".`);
  const { column, sql } = field;
  if (kind !== "sum") {
    if (!isOrdered(column)) throw refuse(`"${of}" has no order.`);
    // Postgres has no min or max for some types that it can sort, such as boolean and uuid.
    const first = ` and ${sql} is not null order by 1 ${kind === "min" ? "asc" : "desc"} limit 1`;
    return { sql: select(sql, first), column: { ...column, nullable: true } };
  }

  const total = select(`coalesce(sum(${sql}), '0')`);
  if (column.type.base === "unknown" || column.type.base === "interval")
    return { sql: total, column };
  const type = SUMMED_AS[column.kind];
  if (!type || column.type.isArray) throw refuse(`"${of}" is not a number.`);
  return { sql: total, column: standIn(column.kind, type) };
}

function standIn(
  kind: ValueKind,
  base: string,
  fromDriver = (value: unknown): unknown => value,
): Column {
  return {
    source: undefined,
    index: -1,
    key: "",
    name: "",
    kind,
    type: { declared: base, base, modifiers: [], isArray: false, enum: undefined },
    dimensions: 0,
    enumValues: undefined,
    toDriver: (value) => value,
    fromDriver,
    nullable: true,
    hasDefault: false,
    constantDefault: undefined,
    generated: false,
    readOnly: true,
    onInsert: undefined,
    onUpdate: undefined,
  };
}
