import type { ForeignKey, Model, Relation } from "../model/graph.ts";
import type { Compiler } from "./compiler.ts";
import { and } from "./logic.ts";
import { columnOf, tableName } from "./quote.ts";

/** Whoever is looking: what to compile with, and which rows they can see. */
export interface Viewer {
  readonly compiler: Compiler;
  /** `via` is the row's key to a parent that is already known to be readable. */
  readable(model: Model, alias: string, via?: ForeignKey): string;
}

export interface RelatedRows {
  readonly from: string;
  readonly where: string;
  readonly alias: string;
  /** The join row's alias, for a many-to-many relation. */
  readonly link?: string;
}

export function refersTo(foreignKey: ForeignKey, child: string, parent: string): string {
  return and(
    foreignKey.pairs.map(([own, to]) => `${columnOf(child, own)} = ${columnOf(parent, to)}`),
  );
}

/** The rows that `viewer` can see through `relation` from the row called `source`. */
export function relatedRows(viewer: Viewer, relation: Relation, source: string): RelatedRows {
  if (relation.kind === "manyToMany") {
    const links = relatedRows(viewer, relation.links, source);
    const far = relatedRows(viewer, relation.far, links.alias);
    return {
      from: `${links.from}, ${far.from}`,
      where: and([links.where, far.where]),
      alias: far.alias,
      link: links.alias,
    };
  }
  const { target, foreignKey } = relation;
  const alias = viewer.compiler.alias();
  const where =
    relation.kind === "belongsTo"
      ? [refersTo(foreignKey, source, alias), viewer.readable(target, alias)]
      : [refersTo(foreignKey, alias, source), viewer.readable(target, alias, foreignKey)];
  return { from: `${tableName(target)} ${alias}`, where: and(where), alias };
}
