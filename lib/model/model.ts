import type { SQL } from "drizzle-orm";
import type { PgTable } from "drizzle-orm/pg-core";
import type { $ZodType } from "zod/v4/core";
import type { ScopeFilter } from "./filter-types.ts";
import type { RelationDeclaration } from "./relations.ts";

export type Relations = Readonly<Record<string, RelationDeclaration>>;
type Nothing = Record<never, never>;

export interface Inherit<Relation> {
  readonly inherit: Relation;
}

/**
 * A scope that follows a `belongsTo` parent: a row may be read or changed if its parent may.
 *
 * @example
 * model(items, { relations: { order: belongsTo(orders) }, scope: inherit("order") })
 */
export function inherit<const Relation extends string>(relation: Relation): Inherit<Relation> {
  return { inherit: relation };
}

/**
 * As a `scope`: anyone may read these rows, link them, and create them through `findOrCreateBy`.
 * As a `writeScope`: anyone who can read a row may change it.
 */
export const unscoped: unique symbol = Symbol.for("drizzle-kin.unscoped");

type ScopeOption<T extends PgTable, R extends Relations, Context> =
  | ((context: Context) => NoInfer<ScopeFilter<T, R>> | false)
  | Inherit<NoInfer<{ [K in keyof R]: R[K]["kind"] extends "belongsTo" ? K : never }[keyof R]>>
  | typeof unscoped;

type Fields<T extends PgTable> = { readonly [K in keyof T["$inferSelect"]]?: $ZodType };
type Stamp<T extends PgTable> = {
  readonly [K in keyof T["$inferSelect"]]?: T["$inferSelect"][K] | SQL;
};
type OnlyColumns<T extends PgTable, Given> = {
  readonly [K in Exclude<keyof Given, keyof T["$inferSelect"]>]: never;
};

export interface ModelDeclaration<
  T extends PgTable = PgTable,
  R extends Relations = Relations,
  F = unknown,
  Stamped = unknown,
  Context = never,
> {
  readonly table: T;
  readonly options: unknown;
  /** For inference only; absent at run time. */
  readonly types?: {
    readonly relations: R;
    readonly fields: F;
    readonly stamped: Stamped;
    readonly context: (context: Context) => void;
  };
}

/**
 * Declares how a Drizzle table relates to others, and who may reach its rows.
 *
 * @example
 * model(orders, {
 *   relations: { items: hasMany(items) },
 *   scope: (ctx: Ctx) => ({ orgId: ctx.orgId }),
 *   stamp: (ctx: Ctx) => ({ orgId: ctx.orgId, createdBy: ctx.userId }),
 *   fields: { note: z.string().trim().max(500) },
 * })
 */
export function model<
  T extends PgTable,
  R extends Relations = Nothing,
  F extends Fields<T> = Nothing,
  S extends Stamp<T> = Nothing,
  ReadContext = unknown,
  WriteContext = unknown,
  StampContext = unknown,
>(
  table: T,
  options?: {
    readonly relations?: R;
    /** Which rows a context may read and refer to. */
    readonly scope?: ScopeOption<T, R, ReadContext>;
    /** Which rows a context may change. By default, those in `scope`. */
    readonly writeScope?: ScopeOption<T, R, WriteContext>;
    /** Columns of every new row that come from the context, never from input. */
    readonly stamp?: (context: StampContext) => S & NoInfer<OnlyColumns<T, S>>;
    /** zod schemas that refine or normalise input, by column. */
    readonly fields?: F & NoInfer<OnlyColumns<T, F>>;
  },
): NoInfer<ModelDeclaration<T, R, F, keyof S, ReadContext & WriteContext & StampContext>> {
  return { table, options };
}
