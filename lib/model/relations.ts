import type { PgColumn, PgTable } from "drizzle-orm/pg-core";

export type RelationKind = "belongsTo" | "hasOne" | "hasMany" | "manyToMany";

export interface RelationDeclaration<
  Kind extends RelationKind = RelationKind,
  Target extends PgTable = PgTable,
  Key extends PgColumn = PgColumn,
  Through extends PgTable = PgTable,
  Match extends string = string,
> {
  readonly kind: Kind;
  readonly target: Target;
  readonly options?: {
    readonly foreignKey?: readonly Key[];
    readonly through?: Through;
    readonly matchBy?: readonly Match[];
  };
}

type ColumnName<T extends PgTable> = keyof T["_"]["columns"] & string;

interface KeyOption<Key> {
  /** The columns of the foreign key. Needed where two fit, or if not named `*Id` or `*_id`. */
  readonly foreignKey?: readonly Key[];
}

interface SharedOptions<Target extends PgTable, Key> extends KeyOption<Key> {
  /** Link the row with these unique values, and create it if there is none. */
  readonly findOrCreateBy?: readonly ColumnName<Target>[];
  /** Create the row that an entry describes if its unique keys find none. */
  readonly create?: boolean;
  /** Let an entry change the row that it links. */
  readonly update?: boolean;
}

interface OwnedOptions<Key> extends KeyOption<Key> {
  /** Let an entry take over a row that has no parent. */
  readonly adopt?: boolean;
  /** What happens to a removed row. The default is `"delete"`. */
  readonly onRemove?: "delete" | "detach";
}

/**
 * This table holds the key of one shared row.
 *
 * @example
 * city: belongsTo(cities, { findOrCreateBy: ["regionId", "name"] })
 */
export function belongsTo<Target extends PgTable, Key extends PgColumn = never>(
  target: Target,
  options: SharedOptions<Target, Key> = {},
): NoInfer<RelationDeclaration<"belongsTo", Target, Key, never, never>> {
  return { kind: "belongsTo", target, options };
}

/**
 * One row of `target` holds this row's key, and is owned by it.
 *
 * @example
 * profile: hasOne(profiles)
 */
export function hasOne<Target extends PgTable, Key extends PgColumn = never>(
  target: Target,
  options: OwnedOptions<Key> = {},
): NoInfer<RelationDeclaration<"hasOne", Target, Key, never, never>> {
  return { kind: "hasOne", target, options };
}

/**
 * Rows of `target` hold this row's key, and are owned by it.
 *
 * @example
 * items: hasMany(items, { matchBy: ["sku"] })
 */
export function hasMany<
  Target extends PgTable,
  Key extends PgColumn = never,
  Match extends ColumnName<Target> = never,
>(
  target: Target,
  options: OwnedOptions<Key> & {
    /** An entry without a primary key updates the child with these values, if there is one. */
    readonly matchBy?: readonly Match[];
  } = {},
): NoInfer<RelationDeclaration<"hasMany", Target, Key, never, Match>> {
  return { kind: "hasMany", target, options };
}

/**
 * Rows of a join table link this row to shared rows of `target`.
 *
 * @example
 * tags: manyToMany(tags, { through: orderTags, findOrCreateBy: ["name"] })
 */
export function manyToMany<Target extends PgTable, Through extends PgTable>(
  target: Target,
  options: SharedOptions<Target, PgColumn> & {
    /** The join table. `foreignKey` is its key to this table. */
    readonly through: Through;
    /** The join table's key to `target`. Needed where two fit. */
    readonly targetForeignKey?: readonly PgColumn[];
  },
): NoInfer<RelationDeclaration<"manyToMany", Target, PgColumn, Through, never>> {
  return { kind: "manyToMany", target, options };
}
