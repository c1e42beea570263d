// Looking things up in a set of declarations. `D` is always the set, and `M` one model of it.
import type { PgTable } from "drizzle-orm/pg-core";
import type { Declarations } from "../../model/define.ts";
import type { ModelDeclaration } from "../../model/model.ts";
import type { RelationDeclaration } from "../../model/relations.ts";

type Types<M extends ModelDeclaration> = NonNullable<M["types"]>;
type TableId<T extends PgTable> = `${T["_"]["schema"]}.${T["_"]["name"]}`;
type ByTable<D extends Declarations> = { [K in keyof D as TableId<D[K]["table"]>]: D[K] };

export type RowOf<M extends ModelDeclaration> = M["table"]["$inferSelect"];
export type RelationsOf<M extends ModelDeclaration> = Types<M>["relations"];
export type FieldsOf<M extends ModelDeclaration> = Types<M>["fields"];
export type StampedOf<M extends ModelDeclaration> = Types<M>["stamped"];

/** The model of a table, or a plain one for a join table that has none. */
export type ModelOf<D extends Declarations, T extends PgTable> =
  TableId<T> extends keyof ByTable<D>
    ? Extract<ByTable<D>[TableId<T>], ModelDeclaration>
    : ModelDeclaration<T, Record<never, never>, Record<never, never>, never>;

export type TargetOf<D extends Declarations, R extends RelationDeclaration> = ModelOf<
  D,
  R["target"]
>;

type Options<R extends RelationDeclaration> = NonNullable<R["options"]>;
export type JoinOf<R extends RelationDeclaration> = NonNullable<Options<R>["through"]>;
export type MatchOf<R extends RelationDeclaration> = NonNullable<Options<R>["matchBy"]>[number];

/** The names of the columns of `T` that a relation lists as its `foreignKey`. */
export type ForeignKeyOf<T extends PgTable, R extends RelationDeclaration> = {
  [K in keyof T["_"]["columns"]]: T["_"]["columns"][K] extends NonNullable<
    Options<R>["foreignKey"]
  >[number]
    ? K
    : never;
}[keyof T["_"]["columns"]];

/** The name of a primary key that is declared on its column. Types do not show a composite one. */
export type PrimaryKeyOf<T extends PgTable> = {
  [K in keyof T["_"]["columns"]]: T["_"]["columns"][K]["_"]["isPrimaryKey"] extends true
    ? K
    : never;
}[keyof T["_"]["columns"]];

/** What every scope and stamp of the set asks of a context. */
export type ContextOf<D extends Declarations> = {
  [K in keyof D]: Types<D[K]>["context"];
}[keyof D] extends (context: infer Context) => void
  ? Context
  : never;

export type Flat<T> = { [K in keyof T]: T[K] } & {};
