import type { Column } from "../../model/graph.ts";
import { differsAsRead } from "../../sql/cast.ts";
import { and } from "../../sql/logic.ts";
import { columnsOf, label } from "../../sql/quote.ts";
import { type Change, pathOf, type Row } from "../changeset.ts";
import { type Batch, ID, TASKS } from "./batch.ts";
import { factSql, learn, refuse } from "./facts.ts";
import { failure, type Step } from "./step.ts";

/** Works out which given values differ from the stored ones. Only those are ever written. */
export const compare: Step<Row> = {
  name: "compare",
  sql(batch) {
    const { model, alias, entries } = batch;
    const columns = batch.columnsWith((row, column) => row.values.has(column));
    const changes = columns.map((column) => {
      const change = `jsonb_build_object(${label(column.key)}, ${batch.given(column).value}::text)`;
      return `case when ${differs(batch, column)} then ${change} else '{}' end`;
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
        select ${ID} as id, row(${columnsOf(alias, model.key)})::text as key, ${changes.join(" || ")} as changes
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

/** Whether the task gives the column a value that the stored row does not have. */
export function differs<E extends Change>(batch: Batch<E>, column: Column): string {
  const { given, value } = batch.given(column);
  return and([given, differsAsRead(batch.stored(column), value, column)]);
}
