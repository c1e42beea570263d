import { invalid, type Path, tooLarge } from "../errors.ts";
import { isToMany, type Model, type Relation } from "../model/graph.ts";
import { isPlainObject, type PlainObject } from "../model/plain-object.ts";
import { decode, selectValue } from "../sql/decode.ts";
import { compileFilter } from "../sql/filter.ts";
import { and, TRUE } from "../sql/logic.ts";
import { relatedRows } from "../sql/related.ts";
import { type Call, callOptions } from "./call.ts";
import { orderSql, readLimit, readOrder } from "./order.ts";

/** A SQL expression, and how to read the JSON of its value. */
export interface Selection<T = unknown> {
  readonly sql: string;
  readonly decode: (json: unknown) => T;
}

/** A row in a query, and where its options are in the call. */
export interface Site {
  readonly model: Model;
  readonly alias: string;
  readonly path: Path;
  readonly level: number;
}

type Field = readonly [name: string, selection: Selection];

/** A row with all that `include` names, as one JSON value. */
export function selectRow(call: Call, site: Site, include: unknown): Selection {
  return record([...columnFields(site), ...includedFields(call, site, include)]);
}

/** The `where` of a call or an include. Given as undefined, it is an error like any condition. */
export function whereOption(call: Call, site: Site, options: PlainObject): string {
  if (!("where" in options)) return TRUE;
  const path = [...site.path, "where"];
  return compileFilter(options.where, { ...site, viewer: call.access, path });
}

/** Postgres names a record's fields f1, f2 and so on, which no column name can upset. */
export function record(fields: readonly Field[]): Selection<Record<string, unknown>> {
  const readers = fields.map(([name, { decode }], index) => ({
    name,
    decode,
    at: `f${index + 1}`,
  }));
  return {
    sql: `to_json(row(${fields.map(([, { sql }]) => sql).join(", ")}))`,
    decode(json) {
      const row: Record<string, unknown> = {};
      for (const { name, decode, at } of readers) row[name] = decode((json as PlainObject)[at]);
      return row;
    },
  };
}

/** `rest` is a query from its `from` on. */
export function selectMany<T>(row: Selection<T>, rest: string): Selection<T[]> {
  return {
    sql: `to_json(array(select ${row.sql} ${rest}))`,
    decode: (json) => (json as unknown[]).map((item) => row.decode(item)),
  };
}

export function selectOne<T>(row: Selection<T>, rest: string): Selection<T | null> {
  return {
    sql: `(select ${row.sql} ${rest})`,
    decode: (json) => (json === null ? null : row.decode(json)),
  };
}

function columnFields({ model, alias }: Pick<Site, "model" | "alias">): Field[] {
  return Array.from(model.columns.values(), (column) => [
    column.key,
    { sql: selectValue(alias, column), decode: (json) => decode(column, json) },
  ]);
}

function includedFields(call: Call, site: Site, include: unknown = {}): Field[] {
  const path = [...site.path, "include"];
  if (!isPlainObject(include)) throw invalid(path, "invalid_type", "Expected an object.");
  return Object.entries(include).flatMap(([name, options]): Field[] => {
    const relation = site.model.relations.get(name);
    if (!relation) {
      throw invalid([...path, name], "unknown_field", `Is no relation of "${site.model.name}".`);
    }
    if (options === false || options === undefined) return [];
    const at = { ...site, path: [...path, name] };
    return [[name, selectRelation(call, at, relation, options === true ? {} : options)]];
  });
}

function selectRelation(call: Call, parent: Site, relation: Relation, given: unknown): Selection {
  const { path } = parent;
  if (parent.level >= call.limits.depth) {
    throw tooLarge(path, `An include may nest ${call.limits.depth} levels deep.`);
  }
  const many = isToMany(relation);
  const known = many ? ["where", "orderBy", "limit", "include"] : ["where", "include"];
  const options = callOptions(given, known, path);
  const { from, where, alias, link } = relatedRows(call.access, relation, parent.alias);
  const site = { model: relation.target, alias, path, level: parent.level + 1 };

  const fields = [...columnFields(site), ...includedFields(call, site, options.include)];
  const order = [orderSql(readOrder(site.model, options.orderBy, [...path, "orderBy"]), alias)];
  if (relation.kind === "manyToMany" && link) {
    const join = relation.links.target;
    fields.push(["_link", record(columnFields({ model: join, alias: link }))]);
    order.push(orderSql(readOrder(join), link));
  }

  const rows = `from ${from} where ${and([where, whereOption(call, site, options)])}`;
  if (relation.kind === "belongsTo") return selectOne(record(fields), rows);
  const sorted = `${rows} order by ${order.join(", ")}`;
  if (!many) return selectOne(record(fields), `${sorted} limit 1`);
  const limit = readLimit(options.limit, [...path, "limit"]);
  return selectMany(record(fields), limit ? `${sorted} limit ${limit}` : sorted);
}
