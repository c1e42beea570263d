import type { SQL } from "drizzle-orm";
import { type Issue, KinError, type Path } from "../errors.ts";
import type { Model } from "../model/graph.ts";
import { castStored } from "../sql/cast.ts";
import { and, TRUE } from "../sql/logic.ts";
import { columnOf, tableName } from "../sql/quote.ts";
import { type Call, callOptions } from "./call.ts";
import { afterCursor, type SortValues, selectSortValues, writeCursor } from "./cursor.ts";
import { readKey } from "./key.ts";
import { orderSql, readLimit, readOrder } from "./order.ts";
import {
  record,
  type Selection,
  type Site,
  selectMany,
  selectOne,
  selectRow,
  whereOption,
} from "./selection.ts";

/** One SELECT of one JSON value. */
export interface Query {
  readonly statement: SQL;
  readonly decode: (json: unknown) => unknown;
}

export function planGet(call: Call, model: Model, key: unknown, given: unknown): Query {
  const { compiler } = call.access;
  const options = callOptions(given, ["include"]);
  const site = rootSite(call, model);
  const matches = Array.from(readKey(model, key), ([column, text]) => {
    const stored = columnOf(site.alias, column);
    return text === null
      ? `${stored} is null`
      : `${stored} = ${castStored(compiler.text(text), column)}`;
  });
  const row = selectOne(selectRow(call, site, options.include), visibleRows(call, site, matches));
  return query(call, row, (found) => {
    if (found === null) throw new KinError("not_found", [notFound([])]);
    return found;
  });
}

export function planList(call: Call, model: Model, given: unknown): Query {
  const options = callOptions(given, ["where", "orderBy", "include", "limit", "after"]);
  const site = rootSite(call, model);
  const order = readOrder(model, options.orderBy, ["orderBy"]);
  const limit = readLimit(options.limit, ["limit"]);
  const start = options.after ?? undefined;
  const rows = visibleRows(call, site, [
    whereOption(call, site, options),
    start === undefined ? TRUE : afterCursor(call.access.compiler, order, site.alias, start),
  ]);
  const sorted = `${rows} order by ${orderSql(order, site.alias)}`;
  const row = selectRow(call, site, options.include);
  if (!limit) return query(call, selectMany(row, sorted), (all) => ({ rows: all, next: null }));

  // One row more than a page tells whether another page follows.
  const sortValues = { sql: selectSortValues(order, site.alias), decode: (json: unknown) => json };
  const item = record([
    ["row", row],
    ["sortValues", sortValues],
  ]);
  return query(call, selectMany(item, `${sorted} limit ${limit + 1}`), (items) => {
    const last = items.length > limit ? items[limit - 1] : undefined;
    return {
      rows: items.slice(0, limit).map(({ row }) => row),
      next: last ? writeCursor(order, last.sortValues as SortValues) : null,
    };
  });
}

export function rootSite(call: Call, model: Model): Site {
  return { model, alias: call.access.compiler.alias(), path: [], level: 1 };
}

/** The one answer for a row that is missing, out of scope, or another parent's. */
export function notFound(path: Path): Issue {
  return { path, code: "not_found", message: "No such row." };
}

function visibleRows(call: Call, { model, alias }: Site, conditions: readonly string[]): string {
  const where = and([call.access.readable(model, alias), ...conditions]);
  return `from ${tableName(model)} ${alias} where ${where}`;
}

function query<T>(call: Call, selection: Selection<T>, finish: (value: T) => unknown): Query {
  return {
    statement: call.access.compiler.bound(`select ${selection.sql}::text as result`),
    decode: (json) => finish(selection.decode(json)),
  };
}
