// Builds a JSON value in SQL together with the function that reads it.
import type { PlainObject } from "../model/plain-object.ts";

export interface Selection<T = unknown> {
  readonly sql: string;
  readonly decode: (json: unknown) => T;
}

export type Member = readonly [name: string, selection: Selection];

/** Postgres names a record's fields f1, f2 and so on, which no column name can upset. */
export function record(members: readonly Member[]): Selection<Record<string, unknown>> {
  const readers = members.map(([name, { decode }], index) => ({
    name,
    decode,
    at: `f${index + 1}`,
  }));
  return {
    sql: `to_json(row(${members.map(([, { sql }]) => sql).join(", ")}))`,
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

/** For a value whose JSON is what the caller wants. */
export function asIs(sql: string): Selection {
  return { sql, decode: (json) => json };
}
