// Finds the stored row of each entry, locks it, and notes whether it may be written.
import type { Access } from "../../access/access.ts";
import { notFound } from "../../errors.ts";
import { type Column, listColumns } from "../../model/graph.ts";
import { isReadRounded } from "../../sql/cast.ts";
import { and, exists, FALSE, not, or, TRUE } from "../../sql/logic.ts";
import { initialValue, type Lookup, type Row, type Value } from "../changeset.ts";
import { type Batch, ID, REFUSE_ALL, TASKS } from "./batch.ts";
import { claimedRow, doomedRow, factSql, type Learned, learn, refuse } from "./facts.ts";
import { keysOf } from "./keys.ts";
import { fitsRelation, inKeyOrder, isAdoptable, isReached } from "./siblings.ts";
import { failure, type Step } from "./step.ts";

export const find: Step<Row> = {
  name: "find",
  sql(batch, access) {
    const { model, alias, first } = batch;
    const { keys, agreeing, by, lock } = first.lookup as Lookup;
    const { siblings } = first;
    const claim =
      siblings &&
      claimedRow(
        batch.number("list", (row) => row.siblings?.id),
        model,
        alias,
      );
    const adoptable = isAdoptable(batch, access);
    const where = and([
      or(keys.map((key) => batch.matches(key, lookedFor))),
      or([isReached(batch, access), adoptable]),
      fitsRelation(batch, access),
      siblings ? `not $2 ? (${doomedRow(first.write, model, alias)})` : TRUE,
      by === "match" ? `not $2 ? (${claim})` : TRUE,
    ]);
    const agrees = keys.length > 1 ? batch.matches(agreeing, lookedFor) : TRUE;
    const { found, facts } = locked(batch, access, where, lock, {
      selected: [`${claim ?? "null"} as claim`, `${adoptable} as orphan`, `${agrees} as agrees`],
      facts: [
        siblings && { name: "claim" },
        adoptable !== FALSE && { name: factSql("id", "orphan"), where: "orphan" },
      ],
    });
    if (by === "key" && keys.length === 1 && !keys.flat().some(isReadRounded)) {
      return `with ${found} select ${facts} from found`;
    }
    return `with ${found} select ${facts}, ${refuse("id", "reason")} from (
      select *, case when count(*) over (partition by id) > 1 or agrees is not true then true end as reason
      from found) _`;
  },
  refusal({ place: { path }, lookup }) {
    const columns = listColumns([...(lookup?.values.keys() ?? [])]);
    return lookup?.keys.length === 1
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
    const { first } = batch;
    const where = and([
      batch.matches(first.contested ?? [], initialValue),
      isReached(batch, access),
      fitsRelation(batch, access),
    ]);
    const lock = first.ifFound === "update" ? "no key update" : "key share";
    const { found, facts } = locked(batch, access, where, lock, {
      facts: [{ name: factSql("id", "raced") }],
    });
    return `with ${found} select ${facts} from found`;
  },
};

/** A key that is not among the parent's children makes a new row, unless another parent has it. */
export const refuseStranger: Step<Row> = {
  name: "refuse stranger",
  sql(batch, access) {
    const { model, alias, first } = batch;
    const stranger = and([
      batch.matches(model.key, lookedFor),
      access.readable(model, alias),
      `not $2 ? (${doomedRow(first.write, model, alias)})`,
    ]);
    return `${REFUSE_ALL} from ${TASKS} where ${exists(batch.table, stranger)}`;
  },
  refusal: (row) => failure("not_found", notFound(row.place.path)),
};

function lookedFor(row: Row, column: Column): Value | undefined {
  return row.lookup?.values.get(column);
}

/** A CTE called `found`, and the facts to learn from it. */
function locked(
  batch: Batch<Row>,
  access: Access,
  where: string,
  lock: Lookup["lock"],
  more: { selected?: string[]; facts: (Learned | false | undefined)[] },
): { found: string; facts: string } {
  const { model, alias } = batch;
  const keys = keysOf(batch);
  const mayChange = batch.entries.some(({ ifFound }) => ifFound !== "keep");
  const selected = [
    `${ID} as id`,
    keys.selected,
    `${not(access.writable(model, alias))} as unwritable`,
    ...(more.selected ?? []),
  ];
  return {
    found: `found as (select ${selected.join(", ")}
      from ${TASKS}, ${batch.table} where ${where} ${inKeyOrder(batch, lock)})`,
    facts: learn([
      ...keys.facts("id"),
      { name: factSql("id", "found") },
      mayChange &&
        access.protects(model) && { name: factSql("id", "unwritable"), where: "unwritable" },
      ...more.facts,
    ]),
  };
}
