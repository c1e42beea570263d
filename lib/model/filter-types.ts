import type { SQL } from "drizzle-orm";

type Comparable = string | number | bigint | boolean | Date;

/** `Skip` is what may stand in place of any condition: `skip` in a `where`, nothing in a scope. */
type Operators<V, Skip> = {
  readonly eq?: V | SQL | Skip;
  readonly ne?: V | SQL | Skip;
  readonly in?: readonly V[] | Skip;
  readonly notIn?: readonly V[] | Skip;
} & (NonNullable<V> extends Comparable
  ? { readonly [Operator in "gt" | "gte" | "lt" | "lte"]?: NonNullable<V> | SQL | Skip }
  : { readonly contains?: Partial<NonNullable<V>> | Skip }) &
  (NonNullable<V> extends string
    ? { readonly [Operator in "like" | "ilike" | "startsWith" | "contains"]?: string | Skip }
    : unknown);

/** An object is always read as operators, so a JSON object needs `eq`. */
type Bare<V> = unknown extends V
  ? Comparable | null
  : Extract<V, Comparable | readonly unknown[] | Uint8Array | null>;

export type ColumnFilter<V, Skip> = Bare<V> | SQL | Operators<V, Skip> | Skip;

export type Quantified<Filter, Skip> = {
  readonly [Quantifier in "some" | "every" | "none"]?: Filter | Skip;
};

export type Combinator = "and" | "or" | "not";

/**
 * A filter inside a declaration. Other models are not known there yet, so what is said under the
 * `Other` names, those of relations and the like, is checked when it is compiled.
 */
export type LocalFilter<Row, Other extends PropertyKey, Skip> =
  | SQL
  | {
      readonly [K in keyof Row | Other | Combinator]?: K extends keyof Row
        ? ColumnFilter<Row[K], Skip>
        : K extends Other
          ? unknown
          : K extends "not"
            ? LocalFilter<Row, Other, Skip>
            : readonly (LocalFilter<Row, Other, Skip> | Skip)[];
    };

/** The same for a table whose relations are not known either. */
export type LooseFilter<Row> =
  | SQL
  | ({ readonly [K in keyof Row]?: ColumnFilter<Row[K], symbol> } & Readonly<
      Record<string, unknown>
    >);
