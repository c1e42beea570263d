import type { SQL } from "drizzle-orm";

type Options = { readonly where?: SQL | Readonly<Record<string, unknown>> };

/** A value worked out from the rows of a relation, as a computed field or in an include. */
export class Aggregate<
  Kind extends "count" | "sum" | "min" | "max" = "count" | "sum" | "min" | "max",
  Relation extends string = string,
  Of = unknown,
> {
  readonly kind: Kind;
  readonly relation: Relation;
  readonly of: Of;
  readonly options: unknown;

  constructor(kind: Kind, relation: Relation, of: Of, options: unknown) {
    this.kind = kind;
    this.relation = relation;
    this.of = of;
    this.options = options;
  }
}

/**
 * The number of related rows.
 *
 * @example
 * computed: { unread: count("messages", { where: { readAt: null } }) }
 */
export function count<const Relation extends string>(
  relation: Relation,
  options?: Options,
): NoInfer<Aggregate<"count", Relation, undefined>> {
  return new Aggregate("count", relation, undefined, options);
}

function over<Kind extends "sum" | "min" | "max">(kind: Kind) {
  return <const Relation extends string, const Of extends string | SQL>(
    relation: Relation,
    of: Of,
    options?: Options,
  ): NoInfer<Aggregate<Kind, Relation, Of>> => new Aggregate(kind, relation, of, options);
}

/**
 * The sum of a field or a SQL expression over related rows. Zero if there are none.
 *
 * @example
 * computed: { total: sum("items", "amount") }
 */
export const sum = over("sum");
/** The least value of a field or a SQL expression over related rows. Null if there are none. */
export const min = over("min");
/** The greatest value of a field or a SQL expression over related rows. Null if there are none. */
export const max = over("max");
