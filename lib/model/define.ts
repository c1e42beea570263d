import { PgDialect } from "drizzle-orm/pg-core";
import { buildGraph } from "./build-graph.ts";
import type { Graph } from "./graph.ts";
import type { ModelDeclaration } from "./model.ts";
import { casingOf } from "./table.ts";

export type Declarations = Readonly<Record<string, ModelDeclaration>>;

const GRAPHS: unique symbol = Symbol.for("drizzle-kin.graphs");

/** What `defineModels` returns. */
export interface Models<D extends Declarations = Declarations> {
  readonly [GRAPHS]: { readonly declarations: D; readonly byCasing: Map<unknown, Graph> };
}

/**
 * Checks a set of models against each other and their tables. A wrong declaration throws here.
 *
 * @example
 * export const models = defineModels({
 *   orders: model(orders, { relations: { items: hasMany(items) } }),
 *   items: model(items),
 * });
 */
export function defineModels<D extends Declarations>(declarations: D): Models<D> {
  const models = { [GRAPHS]: { declarations: { ...declarations }, byCasing: new Map() } };
  graphOf(models);
  return Object.freeze(models);
}

/** Column names depend on a database's `casing` option, so there is a graph for each casing. */
export function graphOf(models: Models, dialect: PgDialect = new PgDialect()): Graph {
  if (!models?.[GRAPHS]) throw new TypeError("Expected the result of defineModels().");
  const { declarations, byCasing } = models[GRAPHS];
  const graph = byCasing.get(casingOf(dialect)) ?? buildGraph(declarations, dialect);
  byCasing.set(casingOf(dialect), graph);
  return graph;
}
