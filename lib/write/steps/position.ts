import type { Column } from "../../model/graph.ts";
import { and } from "../../sql/logic.ts";
import { columnOf, tableName } from "../../sql/quote.ts";
import type { Row, Siblings } from "../changeset.ts";
import { ID, NUMBERED_TASKS } from "./batch.ts";
import { doomedRow, factSql, learn } from "./facts.ts";
import { isChild, listOf } from "./siblings.ts";
import type { Step } from "./step.ts";

/**
 * Positions for a list that need not name every row. Its entries share out, in the order given,
 * the positions that they hold and as many new ones at the end as they need. Positions that
 * tie are spread, or no order could be stored.
 */
export const place: Step<Row> = {
  name: "place",
  sql(batch, { compiler }) {
    const { model, alias, first } = batch;
    const siblings = first.siblings as Siblings;
    const position = siblings.relation.position as Column;
    const other = compiler.alias();
    const staying = and([
      isChild(batch, siblings, other),
      `not $2 ? (${doomedRow(first.write, model, other)})`,
    ]);
    const list = listOf(batch);
    const holds = and([batch.isOwnRow(), isChild(batch, siblings, alias)]);
    const last = `select coalesce(max(${columnOf(other, position)}), -1)
      from ${tableName(model)} ${other} where ${staying}`;
    return `with entries as materialized (
        select _task, _position, ${ID} as id, ${list} as list, ${batch.stored(position)} as held,
          row_number() over (partition by ${list} order by _position) as rank
        from ${NUMBERED_TASKS} left join ${batch.table} on ${holds}),
      ends as materialized (
        select list, (${last}) as last from (select distinct on (list) list, _task from entries) _),
      slots as (
        select list, row_number() over turn as rank,
          coalesce(held, last + count(*) filter (where held is null) over turn) as slot
        from entries join ends using (list)
        window turn as (partition by list order by held, _position)),
      spread as (
        select list, rank, rank + max(slot - rank) over (partition by list order by rank) as place
        from slots)
      select ${learn([{ name: factSql("id", "position"), value: "place" }])}
      from entries join spread using (list, rank)`;
  },
};
