// Finds the stored row of each entry, locks it, and notes whether it may be written.
import type { Access } from "../../access/access.ts";
import { type Column, clearable, listColumns } from "../../model/graph.ts";
import { notFound } from "../../read/queries.ts";
import { and, exists, FALSE, not, or, TRUE } from "../../sql/logic.ts";
import { columnOf, columnsOf } from "../../sql/quote.ts";
import { relatedRows } from "../../sql/related.ts";
import { initialValue, type Lookup, type Removal, type Row, type Value } from "../changeset.ts";
import { type Batch, ID, TASKS } from "./batch.ts";
import { claimedRow, doomedRow, factSql, keyFacts, learn, refuse, selectKeys } from "./facts.ts";
import { failure, type Step } from "./step.ts";

export const find: Step<Row> = {
  name: "find",
  sql(batch, access) {
    const { model, alias, first } = batch;
    const { keys, agreeing, by, lock } = first.lookup as Lookup;
    const { siblings } = first;
    const value = (row: Row, column: Column): Value | undefined => row.lookup?.values.get(column);
    const claim =
      siblings &&
      claimedRow(
        batch.number("list", (row) => row.siblings?.id),
        model,
        alias,
      );
    const orphan =
      siblings?.relation.adopt && by === "key"
        ? or(
            clearable(model, siblings.relation.foreignKey).map(
              (c) => `${columnOf(alias, c)} is null`,
            ),
          )
        : FALSE;

    const where = and([
      or(keys.map((key) => batch.matches(key, value))),
      access.readable(model, alias, orphan === FALSE ? siblings?.relation.foreignKey : undefined),
      siblings ? or([isSibling(batch, access), orphan]) : TRUE,
      siblings ? `not $2 ? (${doomedRow(model, alias)})` : TRUE,
      by === "match" ? `not $2 ? (${claim})` : TRUE,
    ]);
    const found = `found as (
      select ${ID} as id, ${selectKeys(model, alias)}, ${claim ?? "null"} as claim,
        ${orphan} as orphan, ${not(access.writable(model, alias))} as unwritable,
        ${keys.length > 1 ? batch.matches(agreeing, value) : TRUE} as agrees
      from ${TASKS}, ${batch.table} where ${where} ${inKeyOrder(batch, lock)})`;

    const facts = learn([
      ...keyFacts(model, "id"),
      { name: factSql("id", "found") },
      access.protects(model) && { name: factSql("id", "unwritable"), where: "unwritable" },
      siblings && { name: "claim" },
      orphan !== FALSE && { name: factSql("id", "orphan"), where: "orphan" },
    ]);
    if (by === "key" && keys.length === 1) return `with ${found} select ${facts} from found`;

    // A hasOne without a unique key may have several rows. It stands for the one that a read shows.
    const several = keys[0]?.length ? "count(*) over (partition by id) > 1" : FALSE;
    return `with ${found} select ${facts}, ${refuse("id", "reason")} from (
      select distinct on (id) *, case when ${several} or agrees is not true then true end as reason
      from (select *, row_number() over () as position from found) _ order by id, position) _`;
  },
  refusal({ place: { path }, lookup }) {
    const columns = listColumns([...(lookup?.values.keys() ?? [])]);
    return lookup?.by === "match"
      ? failure("conflict", {
          path,
          code: "ambiguous",
          message: `Several rows have this ${columns}.`,
        })
      : failure("invalid", {
          path,
          code: "disagreement",
          message: `${columns} do not name one row.`,
        });
  },
};

/** After an attempt to create a row did nothing: finds the row that was in the way. */
export const findRival: Step<Row> = {
  name: "find rival",
  sql(batch, access) {
    const { model, alias, first } = batch;
    const where = and([
      batch.matches(first.contested ?? [], initialValue),
      access.readable(model, alias),
    ]);
    const lock = first.ifFound === "update" ? "no key update" : "key share";
    const facts = learn([
      ...keyFacts(model, "id"),
      { name: factSql("id", "found") },
      { name: factSql("id", "raced") },
      access.protects(model) && { name: factSql("id", "unwritable"), where: "unwritable" },
    ]);
    return `with found as (
        select ${ID} as id, ${selectKeys(model, alias)}, ${not(access.writable(model, alias))} as unwritable
        from ${TASKS}, ${batch.table} where ${where} ${inKeyOrder(batch, lock)})
      select ${facts} from found`;
  },
};

/** A key that is not among the parent's children makes a new row, unless another parent has it. */
export const refuseStranger: Step<Row> = {
  name: "refuse stranger",
  sql(batch, access) {
    const { model, alias } = batch;
    const stranger = exists(
      batch.table,
      and([
        batch.matches(model.key, (row, column) => row.lookup?.values.get(column)),
        access.readable(model, alias),
        `not $2 ? (${doomedRow(model, alias)})`,
      ]),
    );
    return `select null::jsonb, jsonb_object_agg(${ID}, true) from ${TASKS} where ${stranger}`;
  },
  refusal: (row) => failure("not_found", notFound(row.place.path)),
};

/** Whether the row is one that the task's parent shows through the relation. */
export function isSibling<E extends Row | Removal>(batch: Batch<E>, access: Access): string {
  const { siblings } = batch.first;
  if (!siblings) return TRUE;
  const { relation, linking } = siblings;
  const parentKey = (entry: E, column: Column): Value | undefined =>
    entry.siblings?.parentKey.get(column);
  const isChild = batch.matches(relation.foreignKey.columns, parentKey, "parent.");
  if (!linking) return isChild;
  const far = relatedRows(access, linking.far, batch.alias);
  return and([isChild, exists(far.from, far.where)]);
}

/** Every writer locks in key order, so that two of them cannot wait for each other. */
export function inKeyOrder<E extends Row | Removal>(batch: Batch<E>, lock: Lookup["lock"]): string {
  const order = `order by ${columnsOf(batch.alias, batch.model.key)}`;
  return lock ? `${order} for ${lock} of ${batch.alias}` : order;
}
