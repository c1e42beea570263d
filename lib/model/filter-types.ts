import type { SQL } from "drizzle-orm";
import type { PgTable } from "drizzle-orm/pg-core";
import type { RelationDeclaration } from "./relations.ts";

type Comparable = string | number | bigint | boolean | Date;

/** `Skip` is what may stand in place of any condition: `skip` in a `where`, nothing in a scope. */
type Operators<V, Skip> = {
  readonly eq?: V | Skip;
  readonly ne?: V | Skip;
  readonly in?: readonly V[] | Skip;
  readonly notIn?: readonly V[] | Skip;
} & (NonNullable<V> extends Comparable
  ? { readonly [Operator in "gt" | "gte" | "lt" | "lte"]?: NonNullable<V> | Skip }
  : { readonly contains?: Partial<NonNullable<V>> | Skip }) &
  (NonNullable<V> extends string
    ? { readonly [Operator in "like" | "ilike" | "startsWith" | "contains"]?: string | Skip }
    : unknown);

/** An object is always read as operators, so a JSON object needs `eq`. */
type Bare<V> = unknown extends V
  ? Comparable | null
  : Extract<V, Comparable | readonly unknown[] | Uint8Array | null>;

export type ColumnFilter<V, Skip> = Bare<V> | Operators<V, Skip> | Skip;

export type RelationFilter<Kind, Filter, Skip> = Kind extends "hasMany" | "manyToMany"
  ? { readonly [Quantifier in "some" | "every" | "none"]?: Filter | Skip } | Skip
  : Filter | null | Skip;

export type Combinator = "and" | "or" | "not";

/** A model knows its relations' tables but not their models, so deeper names are checked when used. */
export type ScopeFilter<T extends PgTable, R extends Record<string, RelationDeclaration>> =
  | SQL
  | {
      readonly [K in
        | keyof T["$inferSelect"]
        | keyof R
        | Combinator]?: K extends keyof T["$inferSelect"]
        ? ColumnFilter<T["$inferSelect"][K], never>
        : K extends keyof R
          ? RelationFilter<R[K]["kind"], SQL | LooseFilter<R[K]["target"]["$inferSelect"]>, never>
          : K extends "not"
            ? ScopeFilter<T, R>
            : readonly ScopeFilter<T, R>[];
    };

type LooseFilter<Row> = { readonly [K in keyof Row]?: ColumnFilter<Row[K], never> } & Readonly<
  Record<string, unknown>
>;
