import type { Path } from "../../errors.ts";
import type { Column } from "../../model/graph.ts";
import { asRead } from "../../sql/cast.ts";
import { and } from "../../sql/logic.ts";
import { columnOf, columnsOf, label } from "../../sql/quote.ts";
import { Ref, type Row } from "../changeset.ts";
import { ID, TASKS } from "./batch.ts";
import { factSql, learn, refuse } from "./facts.ts";
import { failure, type Step } from "./step.ts";

/** Works out which given values differ from the stored ones. Only those are ever written. */
export const compare: Step<Row> = {
  name: "compare",
  sql(batch) {
    const { model, alias, entries } = batch;
    const columns = batch.columnsWith((row, column) => row.values.has(column));
    const changes = columns.map((column) => {
      const { given, value } = batch.slot(column, (row) => row.values.get(column));
      const differs = `${asRead(columnOf(alias, column), column)} is distinct from ${asRead(value, column)}`;
      const change = `jsonb_build_object(${label(column.key)}, ${value}::text)`;
      return `case when ${and([given, differs])} then ${change} else '{}' end`;
    });

    const reasons = [
      ...model.key
        .filter((column) => columns.includes(column))
        .map(({ key }) => `case when changes ? ${label(key)} then ${label(key)} end`),
      entries.length > 1
        ? "case when changes <> first_value(changes) over (partition by key order by id::int) then '' end"
        : "null::text",
    ];
    return `with compared as materialized (
        select ${ID} as id, row(${columnsOf(alias, model.key)})::text as key,
          ${changes.join(" || ")} as changes
        from ${TASKS}, ${batch.table} where ${batch.isOwnRow()})
      select ${learn([{ name: factSql("id", "changes"), value: "changes" }])}, ${refuse("id", "reason")}
      from (select *, coalesce(${reasons.join(", ")}) as reason from compared where changes <> '{}') _`;
  },
  refusal(row, reason) {
    const column = row.model.columns.get(String(reason));
    return failure(
      "invalid",
      column
        ? {
            path: pathOf(row, column),
            code: "read_only",
            message: "A primary key cannot be changed.",
          }
        : {
            path: row.place.path,
            code: "duplicate",
            message: "An earlier entry changes the same row in another way.",
          },
    );
  },
};

/** Where the input gave a column its value: in a field, or by a relation. */
export function pathOf(row: Row, column: Column): Path {
  if (row.fixed.has(column)) return row.place.path;
  const value = row.values.get(column) ?? row.initial.get(column);
  return value instanceof Ref ? value.row.place.path : [...row.fieldPath, column.key];
}
