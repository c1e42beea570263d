import type { Column, ForeignKey, Model } from "../../model/graph.ts";
import { castStored } from "../../sql/cast.ts";
import type { Compiler } from "../../sql/compiler.ts";
import { and, exists, or } from "../../sql/logic.ts";
import { columnOf, identifier, label, tableName } from "../../sql/quote.ts";
import { refersTo } from "../../sql/related.ts";
import type { Removal, Row } from "../changeset.ts";
import { type Batch, ID, orElse, TASKS } from "./batch.ts";
import { doomedRow, factSql, keyFacts, learn, selectKeys } from "./facts.ts";
import type { Step } from "./step.ts";

/** Writes what `compare` found. It fails if a row is gone, as by a cascade from this same write. */
export const update: Step<Row> = {
  name: "update",
  sql(batch) {
    const { model, alias } = batch;
    const columns = batch.columnsWith((row, c) => row.values.has(c) && !model.key.includes(c));
    const set = assignments(batch, columns, (column, otherwise) => {
      const value = castStored(`(_changes->>${label(column.key)})`, column);
      return `case when _changes ? ${label(column.key)} then ${value} else ${otherwise} end`;
    });
    const key = model.key.map((column) => `$2->>(${factSql(ID, column)})`).join(", ");
    const facts = learn([...keyFacts(model, "id"), { name: factSql("id", "written") }]);
    return `with done as (
        update ${batch.table} set ${set}
        from (select _task, $2->(${factSql(ID, "changes")}) as _changes from ${TASKS} offset 0) _
        where ${batch.isOwnRow()} returning ${ID} as id, ${selectKeys(model, alias)})
      select ${facts},
        case when count(*) < (select count(distinct array[${key}]) from ${TASKS}) then '{}'::jsonb end
      from done`;
  },
};

/** Moves a foreign key off a row that is about to be deleted, ahead of the row's other changes. */
export function release(foreignKey: ForeignKey, target: Model): Step<Row> {
  return {
    name: "release",
    sql(batch, { compiler }) {
      const { alias } = batch;
      const columns = foreignKey.columns.filter((column) => !batch.model.key.includes(column));
      const next = (column: Column, otherwise = columnOf(alias, column)): string =>
        orElse(
          batch.slot(column, (row) => row.values.get(column)),
          () => otherwise,
        );
      const where = and([
        batch.isOwnRow(),
        or(columns.map((column) => `${columnOf(alias, column)} is distinct from ${next(column)}`)),
        refersToDoomed(compiler, foreignKey, target, alias, []),
      ]);
      return `with done as (
          update ${batch.table} set ${assignments(batch, columns, next)}
          from ${TASKS} where ${where} returning ${ID} as id)
        select ${learn([{ name: factSql("id", "written") }])} from done`;
    },
  };
}

/** A `set` list for `columns` and those with `$onUpdate`, which `valueFor` gets as a last resort. */
export function assignments<E extends Row | Removal>(
  batch: Batch<E>,
  columns: readonly Column[],
  valueFor: (column: Column, otherwise: string) => string,
): string {
  return batch
    .columnsWith((entry, column) => columns.includes(column) || entry.touched.has(column))
    .map((column) => {
      const touched = batch.slot(
        column,
        (entry) => entry.touched.get(column),
        `touch.${column.key}`,
      );
      const otherwise = orElse(touched, () => columnOf(batch.alias, column));
      const value = columns.includes(column) ? valueFor(column, otherwise) : otherwise;
      return `${identifier(column.name)} = ${value}`;
    })
    .join(", ");
}

/** The models whose deleted rows take rows of `model` with them, itself included. */
export function cascadeSources(model: Model): Set<Model> {
  const sources = new Set([model]);
  for (const { foreignKeys } of sources) {
    for (const { target, cascades } of foreignKeys) if (target && cascades) sources.add(target);
  }
  return sources;
}

function refersToDoomed(
  compiler: Compiler,
  foreignKey: ForeignKey,
  target: Model,
  child: string,
  followed: readonly ForeignKey[],
): string {
  const alias = compiler.alias();
  const cascades = target.foreignKeys.flatMap((key) =>
    key.target && key.cascades && !followed.includes(key)
      ? refersToDoomed(compiler, key, key.target, alias, [...followed, key])
      : [],
  );
  const doomed = or([`$2 ? (${doomedRow(target, alias)})`, ...cascades]);
  return exists(`${tableName(target)} ${alias}`, and([refersTo(foreignKey, child, alias), doomed]));
}
