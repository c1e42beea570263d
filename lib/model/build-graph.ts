import { is } from "drizzle-orm";
import { type PgDialect, PgTable } from "drizzle-orm/pg-core";
import type { $ZodType } from "zod/v4/core";
import { buildRelation } from "./build-relation.ts";
import { buildScope, checkScopes } from "./build-scope.ts";
import { declarationError } from "./declaration-error.ts";
import type { Declarations } from "./define.ts";
import type { Column, ForeignKey, Graph, Model, Table } from "./graph.ts";
import { isPlainObject, type PlainObject, readOptions } from "./plain-object.ts";
import { findColumns, readForeignKeys, readTable } from "./table.ts";

/** Models refer to each other, so they are made first and completed after. */
export type OpenModel = { -readonly [K in keyof Model]: Model[K] };

export interface Tables {
  declared(table: unknown): Model | undefined;
  /** The table's model, or one without rules for a join table that has none. */
  join(table: PgTable): OpenModel;
}

const MODEL_OPTIONS = ["relations", "scope", "writeScope", "stamp", "fields"];

export function buildGraph(declarations: Declarations, dialect: PgDialect): Graph {
  const declared = new Map<unknown, OpenModel>();
  const joins = new Map<unknown, OpenModel>();
  const pending = Object.entries(declarations).map(([name, declaration]) => {
    const refuse = (message: string): Error => declarationError(name, message);
    if (name.startsWith("$") || name === "then") throw refuse("This name is reserved. Rename it.");
    if (!is(declaration?.table, PgTable))
      throw refuse("Expected model(table) on a Postgres table.");
    const twin = declared.get(declaration.table);
    if (twin) throw refuse(`Its table already has the model "${twin.name}". Keep one of them.`);

    const model = openModel(name, readTable(declaration.table, dialect));
    if (!model.key.length) throw refuse("Its table has no primary key. Add one.");
    declared.set(declaration.table, model);
    return { model, options: readOptions(declaration.options, MODEL_OPTIONS, refuse) };
  });

  const tables: Tables = {
    declared: (table) => declared.get(table),
    join(source) {
      const known = declared.get(source) ?? joins.get(source);
      if (known) return known;
      const table = readTable(source, dialect);
      const model = openModel([table.schema ?? "public", table.tableName].join("."), table);
      model.foreignKeys = buildForeignKeys(model, tables);
      joins.set(source, model);
      return model;
    },
  };
  for (const { model } of pending) model.foreignKeys = buildForeignKeys(model, tables);
  for (const { model, options } of pending) completeModel(model, options, tables);

  const all = [...declared.values(), ...joins.values()];
  checkScopes([...declared.values()]);
  orderModels(all);
  for (const model of all) model.referenced = referencedColumns(model, all);
  for (const model of all) Object.freeze(model);
  return {
    models: new Map(pending.map(({ model }) => [model.name, model])),
    dialect,
    needsContext: all.some(
      ({ stamp, scope, writeScope }) =>
        stamp || scope?.kind === "filter" || writeScope?.kind === "filter",
    ),
  };
}

function openModel(name: string, table: Table): OpenModel {
  const identifying = table.uniqueKeys.find((key) => key.columns.every((c) => !c.nullable));
  return {
    ...table,
    name,
    key: table.primaryKey ?? identifying?.columns ?? [],
    referenced: [],
    foreignKeys: [],
    relations: new Map(),
    fields: new Map(),
    scope: undefined,
    writeScope: undefined,
    stamp: undefined,
    order: 0,
  };
}

function completeModel(model: OpenModel, options: PlainObject, tables: Tables): void {
  model.relations = new Map(
    entriesOf(model, options, "relations").map(([name, declaration]) => [
      name,
      buildRelation(model, name, declaration, tables),
    ]),
  );
  model.fields = new Map(entriesOf(model, options, "fields").map((f) => buildField(model, ...f)));
  model.scope = buildScope(model, options, "scope");
  model.writeScope = buildScope(model, options, "writeScope");
  if ("stamp" in options && typeof options.stamp !== "function") {
    throw declarationError(model.name, "stamp must be a function of the context.");
  }
  model.stamp = options.stamp as Model["stamp"];
}

function entriesOf(model: Model, options: PlainObject, option: string): [string, unknown][] {
  const value = options[option] ?? {};
  if (!isPlainObject(value)) throw declarationError(model.name, `${option} must be an object.`);
  return Object.entries(value);
}

function buildField(model: Model, key: string, schema: unknown): [Column, $ZodType] {
  const column = model.columns.get(key);
  if (!column) throw declarationError(model.name, `fields.${key} is not a column of its table.`);
  if (!(schema as $ZodType | undefined)?._zod) {
    throw declarationError(model.name, `fields.${key} must be a zod 4 schema.`);
  }
  return [column, schema as $ZodType];
}

function buildForeignKeys(model: Model, tables: Tables): ForeignKey[] {
  return readForeignKeys(model.source).map((declared) => {
    const columns = findColumns(model, declared.columns);
    const target = tables.declared(declared.table);
    const targetColumns = target ? findColumns(target, declared.tableColumns) : [];
    return {
      columns,
      target,
      targetTable: declared.tableName,
      pairs: targetColumns.map((column, index) => [columns[index] as Column, column] as const),
      cascades: declared.cascades,
    };
  });
}

function referencedColumns(model: Model, all: readonly Model[]): Column[] {
  const incoming = all.flatMap((other) => other.foreignKeys).filter((key) => key.target === model);
  return [...new Set([...model.key, ...incoming.flatMap((key) => key.pairs.map(([, to]) => to))])];
}

/** Depends on the tables alone, so that every program takes its locks in the same order. */
function orderModels(models: readonly OpenModel[]): void {
  const seen = new Set<Model>();
  let next = 0;
  const visit = (model: OpenModel): void => {
    if (seen.has(model)) return;
    seen.add(model);
    for (const { target } of model.foreignKeys) if (target) visit(target);
    model.order = next++;
  };
  const name = (model: Model): string => `${model.schema}.${model.tableName}`;
  for (const model of models.toSorted((a, b) => (name(a) < name(b) ? -1 : 1))) visit(model);
}
