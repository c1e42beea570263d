// Which stored rows a write reaches through a relation.
import type { Access } from "../../access/access.ts";
import { type Column, clearable } from "../../model/graph.ts";
import { and, exists, FALSE, or, TRUE } from "../../sql/logic.ts";
import { columnOf, columnsOf } from "../../sql/quote.ts";
import { isTheOne, narrowing, relatedRows } from "../../sql/related.ts";
import type { Change, Lookup, Row, Siblings, Values } from "../changeset.ts";
import type { Batch } from "./batch.ts";

/**
 * Whether the row is one that the task's parent shows through the relation. Or, without one, is in
 * scope.
 */
export function isReached<E extends Change>(batch: Batch<E>, access: Access): string {
  const { siblings } = batch.first;
  if (!siblings) return access.readable(batch.model, batch.alias);
  const { relation, linking } = siblings;
  const parent = parentSlots(batch, (entry) => entry.siblings?.parentValues);
  const isShown = (alias: string): string => {
    // Row security may hide a target that no scope does.
    const far = linking && relatedRows(access, linking.far, alias, parent);
    return and([
      isChild(batch, siblings, alias),
      access.readable(batch.model, alias, relation.foreignKey),
      narrowing(access, relation, alias, parent),
      far ? exists(far.from, far.where) : TRUE,
    ]);
  };
  return relation.kind === "hasOne"
    ? isTheOne(access, relation, batch.alias, parent, isShown)
    : isShown(batch.alias);
}

export function isChild<E extends Change>(
  batch: Batch<E>,
  { relation }: Siblings,
  alias: string,
): string {
  return batch.matches(
    relation.foreignKey.columns,
    (entry, column) => entry.siblings?.parentKey.get(column),
    "parent",
    alias,
  );
}

/** The id of the list that the task's entry is in. */
export function listOf<E extends Change>(batch: Batch<E>): string {
  return batch.carry("list", ({ siblings }) => siblings?.id ?? null);
}

/** Whether the row has no parent, and the task's parent may take it. */
export function isAdoptable(batch: Batch<Row>, access: Access): string {
  const { model, alias, first } = batch;
  const relation = first.siblings?.relation;
  if (!relation?.adopt || first.lookup?.by !== "key") return FALSE;
  return and([
    or(clearable(model, relation.foreignKey).map((column) => `${columnOf(alias, column)} is null`)),
    access.readable(model, alias),
    narrowing(
      access,
      relation,
      alias,
      parentSlots(batch, (row) => row.siblings?.parentValues),
    ),
  ]);
}

/** Whether a shared row meets the `where` of the relation that leads to it. */
export function fitsRelation(batch: Batch<Row>, access: Access): string {
  const via = batch.first.lookup?.via;
  if (!via) return TRUE;
  return narrowing(
    access,
    via.relation,
    batch.alias,
    parentSlots(batch, (row) => row.lookup?.via?.parentValues),
  );
}

/** Every writer locks in key order, so that two of them cannot wait for each other. */
export function inKeyOrder(
  { model, alias }: Pick<Batch<Change>, "model" | "alias">,
  lock: Lookup["lock"],
): string {
  const order = `order by ${columnsOf(alias, model.key)}`;
  return lock ? `${order} for ${lock} of ${alias}` : order;
}

function parentSlots<E extends Change>(
  batch: Batch<E>,
  values: (entry: E) => Values | undefined,
): (column: Column) => string {
  return (column) => batch.slot(column, (entry) => values(entry)?.get(column), "of").value;
}
