import type { SQL } from "drizzle-orm";
import { KinError, notFound } from "../errors.ts";
import type { Model } from "../model/graph.ts";
import { castStored, equalsAsRead } from "../sql/cast.ts";
import { and, TRUE } from "../sql/logic.ts";
import { orderSql, sortKeys } from "../sql/order.ts";
import { columnOf, tableName } from "../sql/quote.ts";
import type { Site } from "../sql/viewer.ts";
import { type Call, callOptions } from "./call.ts";
import { afterCursor, type SortValues, selectSortValues, writeCursor } from "./cursor.ts";
import { asIs, record, type Selection, selectMany, selectOne } from "./json.ts";
import { readKey } from "./key.ts";
import { type Level, readLimit, SHAPE, selectRow, topLevel, whereOption } from "./selection.ts";

/** One SELECT of one JSON value. */
export interface Query {
  readonly statement: SQL;
  readonly decode: (json: unknown) => unknown;
}

export const READS = { get, list, count, exists };

export function planRead(
  call: Call,
  model: Model,
  method: keyof typeof READS,
  args: readonly unknown[],
): Query {
  const { compiler } = call.access;
  const { sql, decode } = READS[method](
    topLevel(call, { model, alias: compiler.alias() }),
    args[0],
    args[1],
  );
  return { statement: compiler.bound(`select ${sql}::text as result`), decode };
}

function get(site: Level, key: unknown, given: unknown): Selection {
  const options = callOptions(given, SHAPE);
  const matches = Array.from(readKey(site.model, key), ([column, text]) => {
    const stored = columnOf(site.alias, column);
    return text === null
      ? `${stored} is null`
      : equalsAsRead(stored, castStored(site.viewer.compiler.text(text), column), column);
  });
  return finishing(
    selectOne(selectRow(site, options), `${visibleRows(site, matches)} limit 1`),
    (row) => {
      if (row === null) throw new KinError("not_found", [notFound([])]);
      return row;
    },
  );
}

function list(site: Level, given: unknown): Selection {
  const options = callOptions(given, ["where", "orderBy", ...SHAPE, "limit", "after"]);
  const order = sortKeys({ ...site, path: ["orderBy"] }, options.orderBy);
  const limit = readLimit(options.limit, ["limit"]);
  const start = options.after ?? undefined;
  const rows = visibleRows(site, [
    whereOption(site, options),
    start === undefined ? TRUE : afterCursor(site.viewer.compiler, order, start),
  ]);
  const sorted = `${rows} order by ${orderSql(order)}`;
  const row = selectRow(site, options);
  if (!limit) return finishing(selectMany(row, sorted), (all) => ({ rows: all, next: null }));

  // One row more than a page tells whether another page follows.
  const item = record([
    ["row", row],
    ["sortValues", asIs(selectSortValues(order))],
  ]);
  return finishing(selectMany(item, `${sorted} limit ${limit + 1}`), (items) => {
    const last = items.length > limit ? items[limit - 1] : undefined;
    return {
      rows: items.slice(0, limit).map(({ row }) => row),
      next: last ? writeCursor(order, last.sortValues as SortValues) : null,
    };
  });
}

function count(site: Site, given: unknown): Selection {
  return asIs(
    `(select count(*) ${visibleRows(site, [whereOption(site, callOptions(given, ["where"]))])})`,
  );
}

function exists(site: Site, given: unknown): Selection {
  return asIs(
    `exists (select ${visibleRows(site, [whereOption(site, callOptions(given, ["where"]))])})`,
  );
}

function visibleRows({ viewer, model, alias }: Site, conditions: readonly string[]): string {
  return `from ${tableName(model)} ${alias} where ${and([viewer.readable(model, alias), ...conditions])}`;
}

function finishing<T>({ sql, decode }: Selection<T>, finish: (value: T) => unknown): Selection {
  return { sql, decode: (json) => finish(decode(json)) };
}
