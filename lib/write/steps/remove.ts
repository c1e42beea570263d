import { clearable } from "../../model/graph.ts";
import { castStored } from "../../sql/cast.ts";
import { and, not, TRUE } from "../../sql/logic.ts";
import { columnOf } from "../../sql/quote.ts";
import type { Removal } from "../changeset.ts";
import { type Batch, ID, TASKS } from "./batch.ts";
import { claimedRow, doomedRow, factSql, learn } from "./facts.ts";
import { inKeyOrder, isSibling } from "./find.ts";
import type { Step } from "./step.ts";
import { assignments } from "./update.ts";

/** Each task with each key that `doom` noted for it. */
export const DOOMED_KEYS = `${TASKS}, jsonb_array_elements($2->(${factSql(ID, "doomed")})) _keys(_key)`;

/** Finds and locks the rows to remove: those that match, or those that no entry has claimed. */
export const doom: Step<Removal> = {
  name: "doom",
  sql(batch, access) {
    const { model, alias, first } = batch;
    const list = first.match ? undefined : batch.number("list", (removal) => removal.siblings?.id);
    const where = and([
      batch.matches([...(first.match?.keys() ?? [])], (removal, column) =>
        removal.match?.get(column),
      ),
      isSibling(batch, access),
      access.readable(model, alias, first.siblings?.relation.foreignKey),
      list ? `not $2 ? (${claimedRow(list, model, alias)})` : TRUE,
      `not $2 ? (${doomedRow(model, alias)})`,
    ]);
    const key = model.key.map((column) => `${columnOf(alias, column)}::text`).join(", ");
    const lock = detaches(first) ? "no key update" : "update";
    return `with doomed as (
        select ${ID} as id, jsonb_build_array(${key}) as key, ${doomedRow(model, alias)} as mark,
          ${not(access.writable(model, alias))} as unwritable
        from ${TASKS}, ${batch.table} where ${where}
        ${inKeyOrder(batch, first.place.frozenIfFound.length ? undefined : lock)})
      select (select ${learn([{ name: "mark" }])} from doomed) || ${learn([
        { name: factSql("id", "doomed"), value: "keys" },
        { name: factSql("id", "unwritable"), where: "unwritable" },
      ])}
      from (select id, jsonb_agg(key) as keys, bool_or(unwritable) as unwritable from doomed group by id) _`;
  },
};

export const remove: Step<Removal> = {
  name: "remove",
  sql(batch) {
    const { model, first } = batch;
    const where = `where ${isDoomedRow(batch)}`;
    const cleared = first.siblings ? clearable(model, first.siblings.relation.foreignKey) : [];
    const statement = detaches(first)
      ? `update ${batch.table} set ${assignments(batch, cleared, () => "null")} from ${DOOMED_KEYS}`
      : `delete from ${batch.table} using ${DOOMED_KEYS}`;
    return `with done as (${statement} ${where}) select null::jsonb`;
  },
};

export function detaches(removal: Removal): boolean {
  return removal.siblings?.relation.onRemove === "detach";
}

/** Whether the row has the key that `DOOMED_KEYS` gives. */
export function isDoomedRow({ model, alias }: Batch<Removal>): string {
  return and(
    model.key.map(
      (column, index) => `${columnOf(alias, column)} = ${castStored(`(_key->>${index})`, column)}`,
    ),
  );
}
