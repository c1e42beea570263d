import type { PgColumn, PgDialect, PgTable } from "drizzle-orm/pg-core";
import type { $ZodType } from "zod/v4/core";

/** The checked form of a set of model declarations, with the names that the database uses. */
export interface Graph {
  readonly models: ReadonlyMap<string, Model>;
  readonly dialect: PgDialect;
  readonly needsContext: boolean;
}

export interface Model extends Table {
  /** Its key in `defineModels`, or the table's name for a join table without a model. */
  readonly name: string;
  /** What identifies a row: the primary key, or the best stand-in of a table without one. */
  readonly key: readonly Column[];
  /** `key`, and every other column that a foreign key of the graph refers to. */
  readonly referenced: readonly Column[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly relations: ReadonlyMap<string, Relation>;
  readonly fields: ReadonlyMap<Column, $ZodType>;
  readonly scope: Scope | undefined;
  readonly writeScope: Scope | undefined;
  readonly stamp: ((context: unknown) => unknown) | undefined;
  /** Position in an order that puts a table after those that it refers to. */
  readonly order: number;
}

export interface Table {
  readonly source: PgTable;
  readonly schema: string | undefined;
  readonly tableName: string;
  /** By property name. */
  readonly columns: ReadonlyMap<string, Column>;
  readonly primaryKey: readonly Column[] | undefined;
  /** The primary key first, if there is one. */
  readonly uniqueKeys: readonly UniqueKey[];
}

export interface UniqueKey {
  readonly columns: readonly Column[];
  readonly nullsNotDistinct: boolean;
}

/** What a column's values are in JavaScript. */
export type ValueKind =
  | "string"
  | "decimal"
  | "integer"
  | "float"
  | "bigint"
  | "boolean"
  | "date"
  | "json"
  | "pair"
  | "triple"
  | "xy"
  | "abc"
  | "vector"
  | "custom";

export interface Column {
  readonly source: PgColumn;
  /** The property name. */
  readonly key: string;
  /** The name in the database. */
  readonly name: string;
  /** Of an array column, `kind`, `type` and the converters describe one element. */
  readonly kind: ValueKind;
  readonly type: SqlType;
  readonly dimensions: number;
  readonly enumValues: readonly string[] | undefined;
  readonly toDriver: (value: unknown) => unknown;
  readonly fromDriver: (value: unknown) => unknown;
  readonly nullable: boolean;
  readonly hasDefault: boolean;
  /** A default that is a plain value. */
  readonly constantDefault: unknown;
  /** The database makes up a value when none is given: a sequence, or a default written in SQL. */
  readonly generated: boolean;
  /** The database accepts no value but its own. */
  readonly readOnly: boolean;
  /** Drizzle's `$defaultFn` and `$onUpdate`. */
  readonly onInsert: (() => unknown) | undefined;
  readonly onUpdate: (() => unknown) | undefined;
}

export interface SqlType {
  /** As Drizzle declares it: `varchar(20)`. */
  readonly declared: string;
  /** Without modifiers and brackets: `varchar`. */
  readonly base: string;
  /** The numbers in parentheses: a length, or a precision and a scale. */
  readonly modifiers: readonly number[];
  readonly isArray: boolean;
  /** Set for an enum, whose name needs quoting. */
  readonly enum: { readonly schema: string | undefined; readonly name: string } | undefined;
}

export interface ForeignKey {
  readonly columns: readonly Column[];
  readonly targetTable: string;
  /** Undefined, with no `pairs`, if the table has no model. */
  readonly target: Model | undefined;
  /** Each column with the target's column that it refers to. */
  readonly pairs: readonly (readonly [own: Column, target: Column])[];
  readonly cascades: boolean;
}

export type Relation = BelongsTo | Owned | ManyToMany;

export interface BelongsTo {
  readonly kind: "belongsTo";
  readonly name: string;
  readonly target: Model;
  readonly foreignKey: ForeignKey;
  readonly create: boolean;
  readonly update: boolean;
  readonly findOrCreateBy: readonly Column[] | undefined;
}

export interface Owned {
  readonly kind: "hasOne" | "hasMany";
  readonly name: string;
  readonly target: Model;
  /** The target's key to the parent. */
  readonly foreignKey: ForeignKey;
  readonly adopt: boolean;
  readonly matchBy: readonly Column[] | undefined;
  readonly onRemove: "delete" | "detach";
}

/** A parent owns its join rows, and each of those belongs to a shared row. */
export interface ManyToMany {
  readonly kind: "manyToMany";
  readonly name: string;
  readonly target: Model;
  readonly links: Owned;
  readonly far: BelongsTo;
}

export type Scope =
  | { readonly kind: "filter"; readonly filter: (context: unknown) => unknown }
  | { readonly kind: "inherit"; readonly relation: BelongsTo }
  | { readonly kind: "unscoped" };

export function isToMany(relation: Relation): boolean {
  return relation.kind === "hasMany" || relation.kind === "manyToMany";
}

export function sameColumns(a: readonly Column[], b: readonly Column[]): boolean {
  return a.length === b.length && a.every((column) => b.includes(column));
}

/** The columns of a foreign key that can be set to null in order to undo it. */
export function clearable(model: Model, foreignKey: ForeignKey): Column[] {
  return foreignKey.columns.filter((column) => column.nullable && !model.key.includes(column));
}

/** Property names for a message: `"orgId", "name"`. */
export function listColumns(columns: readonly Column[]): string {
  return columns.map((column) => JSON.stringify(column.key)).join(", ");
}
