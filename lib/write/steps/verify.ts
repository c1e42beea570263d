// Steps that write nothing and only refuse.
import type { Access } from "../../access/access.ts";
import { notFound } from "../../errors.ts";
import type { Column, ForeignKey, Model } from "../../model/graph.ts";
import { and, exists, FALSE, not, notExists, or, TRUE } from "../../sql/logic.ts";
import { identifier, label, tableName } from "../../sql/quote.ts";
import { refersTo } from "../../sql/related.ts";
import { type Agreement, type Change, disagreement, type Reference } from "../changeset.ts";
import { type Batch, ID, REFUSE_ALL } from "./batch.ts";
import { refuse } from "./facts.ts";
import { type Failure, failure, type Step } from "./step.ts";

/** Refuses each entry with a row that does not meet `condition`. */
export function verifyThat<E extends Change>(
  name: string,
  condition: (batch: Batch<E>, access: Access) => string,
  refusal: (entry: E) => Failure,
): Step<E> {
  return {
    name: `verify ${name}`,
    sql: (batch, access) =>
      `${REFUSE_ALL} from ${batch.source} where ${notExists(batch.table, and([batch.isOwnRow(), condition(batch, access)]))}`,
    refusal,
  };
}

/**
 * A foreign key given as plain values must name a row in scope, unless it stays as it is. This runs
 * before the row is written, since the new reference itself might bring its target into scope.
 */
export function verifyReference(foreignKey: ForeignKey, target: Model): Step<Change> {
  const { columns, tag } = foreignKey;
  const referenceOf = (change: Change): Reference =>
    change.references.find((reference) => reference.foreignKey === foreignKey) as Reference;
  return {
    name: "verify reference",
    sql(batch, access) {
      const [next, far] = [access.compiler.alias(), access.compiler.alias()];
      const given = (column: Column): string => `${next}.${identifier(column.name)}`;
      const visible = exists(
        `${tableName(target)} ${far}`,
        and([refersTo(foreignKey, next, far), access.readable(target, far)]),
      );
      const harmless = or([
        and(columns.map((column) => `${batch.stored(column)} = ${given(column)}`)),
        ...columns.map((column) => `${given(column)} is null`),
        tag ? `${given(tag.column)} <> ${label(tag.value)}` : FALSE,
      ]);
      const shownAsNull = batch.flag("null", (change) => referenceOf(change).nullAt !== undefined);
      const values = columns.map(
        (column) => `${eventual(batch, column, batch.next)} as ${identifier(column.name)}`,
      );
      return `select null::jsonb, ${refuse("id", "reason")} from (
        select ${ID} as id, case
          when ${visible} then case when ${shownAsNull} then 'visible' end
          when ${not(harmless)} then 'hidden' end as reason
        from ${withStoredRow(batch)}, lateral (select ${values.join(", ")}) ${next} offset 0) _`;
    },
    refusal(change, reason) {
      const { path, nullAt } = referenceOf(change);
      return reason === "visible" && nullAt
        ? failure("invalid", disagreement(nullAt))
        : failure("not_found", notFound(path));
    },
  };
}

/** A column must have the value that its relation gives. `index` picks the agreement. */
export function verifyAgreement(index: number): Step<Change> {
  const agreementOf = (change: Change): Agreement => change.agreements[index] as Agreement;
  return {
    name: "verify agreement",
    sql(batch) {
      const { column, own, unlinking } = agreementOf(batch.first);
      const related = batch.slot(column, (change) => agreementOf(change).related, "related").value;
      const value =
        own === undefined
          ? eventual(batch, column, batch.stored)
          : batch.slot(column, (change) => agreementOf(change).own, "own").value;
      const differs = and([
        `${value} is distinct from ${related}`,
        unlinking ? `${value} is not null` : TRUE,
      ]);
      return `${REFUSE_ALL} from ${withStoredRow(batch)} where ${differs}`;
    },
    refusal: (change) => failure("invalid", disagreement(agreementOf(change).related.path)),
  };
}

function withStoredRow(batch: Batch<Change>): string {
  return `${batch.source} left join ${batch.table} on ${batch.isOwnRow()}`;
}

/** A column of the entry's row, whether that is stored or about to be made. */
function eventual(
  batch: Batch<Change>,
  column: Column,
  ifStored: (column: Column) => string,
): string {
  const [stored, initial] = [
    ifStored(column),
    batch.first.kind === "row" ? batch.initial(column) : "null",
  ];
  return `case when ${batch.stored(batch.model.key[0] as Column)} is null then ${initial} else ${stored} end`;
}
