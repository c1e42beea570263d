// Steps that write nothing and only refuse.
import type { Access } from "../../access/access.ts";
import type { Path } from "../../errors.ts";
import type { Column, ForeignKey, Model } from "../../model/graph.ts";
import { notFound } from "../../read/queries.ts";
import { and, exists, FALSE, not, notExists, or } from "../../sql/logic.ts";
import { columnOf, tableName } from "../../sql/quote.ts";
import {
  type Agreement,
  disagreement,
  initialValue,
  type Reference,
  type Removal,
  type Row,
} from "../changeset.ts";
import { ID, orElse, TASKS } from "./batch.ts";
import { factSql, refuse } from "./facts.ts";
import { DOOMED_KEYS, isDoomedRow } from "./remove.ts";
import { type Failure, failure, type Step } from "./step.ts";

const REFUSE_ALL = `select null::jsonb, jsonb_object_agg(${ID}, true)`;

export function forbidden(path: Path): Failure {
  return failure("forbidden", {
    path,
    code: "forbidden",
    message: "You may not make this change.",
  });
}

/** Once the whole graph is written: each written row must be in write scope. */
export const verifyScope: Step<Row> = {
  name: "verify scope",
  sql(batch, access) {
    const inScope = and([batch.isOwnRow(), access.writable(batch.model, batch.alias)]);
    return `${REFUSE_ALL} from ${TASKS} where ${notExists(batch.table, inScope)}`;
  },
  refusal: (row) => forbidden(row.place.path),
};

export const verifyDetached: Step<Removal> = {
  name: "verify detached",
  sql(batch, access) {
    const outside = and([isDoomedRow(batch), not(access.writable(batch.model, batch.alias))]);
    return `${REFUSE_ALL} from ${DOOMED_KEYS}, ${batch.table} where ${outside}`;
  },
  refusal: (removal) => forbidden(removal.place.path),
};

export function needsScopeCheck(row: Row, access: Access): boolean {
  const { model, siblings } = row;
  if (!access.protects(model) || isOpenToAll(row)) return false;
  // A row that inherits from a new parent is in scope if that parent is, and the parent is checked.
  const scope = model.writeScope ?? model.scope;
  const inherits =
    scope?.kind === "inherit" && scope.relation.foreignKey === siblings?.relation.foreignKey;
  return (
    !inherits || !siblings || (siblings.parent.lookup ?? siblings.parent.contested) !== undefined
  );
}

/** Whether the row is unscoped and only ever written by `findOrCreateBy`. */
export function isOpenToAll(row: Row): boolean {
  return row.communal && row.ifFound === "keep" && row.model.scope?.kind === "unscoped";
}

/**
 * A foreign key given as plain values must name a row in scope, unless it stays as it is. This runs
 * before the row is written, since the new reference itself might bring its target into scope.
 */
export function verifyReference(foreignKey: ForeignKey, target: Model): Step<Row> {
  const referenceOf = (row: Row): Reference =>
    row.references.find((reference) => reference.foreignKey === foreignKey) as Reference;
  return {
    name: "verify reference",
    sql(batch, access) {
      const { alias, entries } = batch;
      const found = `$2 ? (${factSql(ID, "found")})`;
      const next = (column: Column): string =>
        orElse(
          batch.slot(column, (row) => row.values.get(column)),
          () => {
            const initial = batch.slot(
              column,
              (row) => initialValue(row, column),
              `new.${column.key}`,
            );
            const ifNew = orElse(initial, () => batch.defaultOf(column));
            return `case when ${found} then ${columnOf(alias, column)} else ${ifNew} end`;
          },
        );
      const pairs = foreignKey.pairs.map(([own, to]) => ({ own, to, value: next(own) }));
      const far = access.compiler.alias();
      const visible = exists(
        `${tableName(target)} ${far}`,
        and([
          ...pairs.map(({ to, value }) => `${columnOf(far, to)} = ${value}`),
          access.readable(target, far),
        ]),
      );
      const harmless = or([
        and(pairs.map(({ own, value }) => `${columnOf(alias, own)} = ${value}`)),
        ...pairs.map(({ value }) => `${value} is null`),
      ]);
      const shownAsNull = entries.some((row) => referenceOf(row).nullAt)
        ? `${batch.number("null", (row) => (referenceOf(row).nullAt ? 1 : undefined))} is not null`
        : FALSE;
      return `select null::jsonb, ${refuse("id", "reason")} from (
        select ${ID} as id, case
          when ${visible} then case when ${shownAsNull} then 'visible' end
          when ${not(harmless)} then 'hidden' end as reason
        from ${TASKS} left join ${batch.table} on ${batch.isOwnRow()} offset 0) _`;
    },
    refusal(row, reason) {
      const { path, nullAt } = referenceOf(row);
      return reason === "visible" && nullAt
        ? failure("invalid", disagreement(nullAt))
        : failure("not_found", notFound(path));
    },
  };
}

/** A column's own value must be the one that its relation gives. `index` picks the agreement. */
export function verifyAgreement(index: number): Step<Row> {
  const agreementOf = (row: Row): Agreement => row.agreements[index] as Agreement;
  return {
    name: "verify agreement",
    sql(batch) {
      const { column } = agreementOf(batch.first);
      const own = batch.slot(column, (row) => agreementOf(row).own, "own");
      const related = batch.slot(column, (row) => agreementOf(row).related, "related");
      return `${REFUSE_ALL} from ${TASKS} where ${own.value} is distinct from ${related.value}`;
    },
    refusal: (row) => failure("invalid", disagreement(agreementOf(row).related.row.place.path)),
  };
}

/** The `where` of a write, judged once the row is locked. */
export function verifyCondition(condition: (alias: string) => string): Step<Row> {
  return {
    name: "verify condition",
    sql(batch) {
      const holds = and([batch.isOwnRow(), condition(batch.alias)]);
      return `${REFUSE_ALL} from ${TASKS} where ${notExists(batch.table, holds)}`;
    },
    refusal: () =>
      failure("conflict", {
        path: [],
        code: "condition",
        message: "The row does not meet the condition.",
      }),
  };
}
