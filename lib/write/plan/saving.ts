// Inserts and updates, each behind the checks that allow it.
import { type Column, listColumns } from "../../model/graph.ts";
import {
  type Change,
  initialValue,
  initialValues,
  isRoot,
  mayBeStored,
  Position,
  pathOf,
  type Row,
  refsIn,
  type Value,
} from "../changeset.ts";
import { compare } from "../steps/compare.ts";
import { fact, keyFact } from "../steps/facts.ts";
import { findRival } from "../steps/find.ts";
import { insert, insertContested } from "../steps/insert.ts";
import { place } from "../steps/position.ts";
import { type Failure, failure } from "../steps/step.ts";
import { connect, update } from "../steps/update.ts";
import { verifyAgreement, verifyReference } from "../steps/verify.ts";
import { found, latest, picked } from "./finding.ts";
import { guardCreation, guardWrite } from "./permissions.ts";
import {
  active,
  both,
  nullVariant,
  type Planner,
  relationVariant,
  type Stage,
  stage,
  wrote,
} from "./planner.ts";
import { type Condition, justAfter, justBefore, type Moment, moment } from "./schedule.ts";

export function scheduleRow(planner: Planner, row: Row): void {
  const { schedule } = planner;
  const savedAt = saved(planner, row);
  referencesChecked(planner, row);
  agreed(planner, row);
  updated(planner, row);
  if ([...row.values.values()].some((value) => value instanceof Position)) {
    schedule.run(moment("place", []), place, row, active(row), relationVariant(row));
  }
  if (row.late.size) {
    const at = moment("insert", [savedAt, ...whenKnown(planner, row.late.values())]);
    const created = both(wrote(row), { unless: [fact(row, "found")] });
    guardNullKeys(planner, row, justBefore(at), row.late.values());
    schedule.run(at, connect, row, created);
  }
  // Links and roots are made after the updates, so one that lost a race needs an update of its own.
  if (row.contested && !isShared(row) && row.values.size) {
    scheduleUpdate(planner, row, "raced", scheduleCompare(planner, row, "raced", savedAt));
  }
}

/** By then the row exists, and its key is known. */
export const saved: Stage<Row> = stage((planner, row) => {
  const { schedule } = planner;
  const foundAt = found(planner, row);
  if (row.ifMissing !== "create") return foundAt;

  const initial = initialValues(row);
  const after = [foundAt, referencesChecked(planner, row), ...whenKnown(planner, initial.values())];
  if (!row.late.size) after.push(agreed(planner, row));
  for (const above of row.place.ignoredIfFound) after.push(found(planner, above));
  // Shared rows come early, since updates and links may need their keys.
  const at = moment(isShared(row) ? "share" : "insert", after);
  const missing = active(row, mayBeStored(row) ? { unless: [keyFact(row)] } : {});
  guardCreation(planner, row, justBefore(at), missing);
  guardNullKeys(planner, row, justBefore(at), initial.values());
  if (!row.contested) return schedule.run(at, insert, row, missing);

  const key = nullVariant(row.contested, initial);
  const rivalAt = moment("share", [schedule.run(at, insertContested, row, missing, key)]);
  schedule.run(rivalAt, findRival, row, missing, `${key} ${row.ifFound} ${relationVariant(row)}`);
  // The row in the way is out of scope, or was deleted in between, which a second try will tell.
  // Nor can a rival's row be saved as it is if it has lists, which were taken to be empty.
  const lost =
    row.lists.length && row.ifFound === "update"
      ? [missing, { if: [fact(row, "raced")] }]
      : [missing];
  for (const condition of lost)
    schedule.guard(justAfter(rivalAt), condition, () => taken(row, row.contested ?? []), true);
  return rivalAt;
});

/** By then it is known how the stored row differs from the entry, and that it may be changed. */
export const compared: Stage<Row> = stage((planner, row) => {
  if (!row.lookup || row.ifFound === "keep" || !row.values.size) return 0;
  return scheduleCompare(
    planner,
    row,
    "found",
    isShared(row) ? saved(planner, row) : found(planner, row),
  );
});

const updated: Stage<Row> = stage((planner, row) => {
  const comparedAt = compared(planner, row);
  return comparedAt && scheduleUpdate(planner, row, "found", comparedAt);
});

/** By then the plain foreign keys are known to name rows in scope. */
export const referencesChecked: Stage<Change> = stage((planner, change) => {
  const moments = change.references.map(({ foreignKey }) => {
    const at = checkingMoment(
      planner,
      change,
      foreignKey.columns.map((column) => initialValue(change, column)),
    );
    const step = foreignKey.target && verifyReference(foreignKey, foreignKey.target);
    const variant = `${change.model.foreignKeys.indexOf(foreignKey)}`;
    return step ? planner.schedule.run(at, step, change, applies(change), variant) : 0;
  });
  return latest(moments);
});

/** By then each column that has two sources is known to get one value. */
export const agreed: Stage<Change> = stage((planner, change) => {
  const moments = change.agreements.map(({ column, own, related, unlinking }, index) => {
    const at = checkingMoment(planner, change, [
      own === undefined ? change.initial.get(column) : own,
      related,
    ]);
    const variant = `${index} ${column.key} ${own === undefined} ${unlinking}`;
    return planner.schedule.run(at, verifyAgreement(index), change, applies(change), variant);
  });
  return latest(moments);
});

/** When the rows that some values come from will have them. */
export function whenKnown(planner: Planner, values: Iterable<Value | undefined>): Moment[] {
  return refsIn(values).map(({ row, column }) =>
    Math.max(
      saved(planner, row),
      row.values.has(column) && !row.model.key.includes(column) ? updated(planner, row) : 0,
    ),
  );
}

/** A unique violation, in words that are the same whether or not the other row is in scope. */
export function taken(change: Change, columns: readonly Column[], hint = ""): Failure {
  const given = columns.filter((column) => !change.fixed.has(column));
  const [only, second] = given;
  const path = only && !second ? pathOf(change, only) : change.place.path;
  const message = `Another row has the same ${listColumns(given.length ? given : columns) || "unique value"}.${hint}`;
  return failure("conflict", { path, code: "unique", message });
}

export function isUpdatable(row: Row): boolean {
  return (
    row.ifFound === "update" &&
    [...row.values.keys()].some((column) => !row.model.key.includes(column))
  );
}

function isShared(row: Row): boolean {
  return !row.siblings && !isRoot(row);
}

function checkingMoment(planner: Planner, change: Change, values: (Value | undefined)[]): Moment {
  const self = change.kind === "row" ? found(planner, change) : picked(planner, change);
  const gates = change.place.ignoredIfFound.map((row) => found(planner, row));
  return moment("sweep", [self, ...gates, ...whenKnown(planner, values)]);
}

function applies(change: Change): Condition {
  return active(
    change,
    change.kind === "row" && change.ifFound === "keep" ? { unless: [fact(change, "found")] } : {},
  );
}

function scheduleCompare(
  planner: Planner,
  row: Row,
  how: "found" | "raced",
  after: Moment,
): Moment {
  const ready = [
    after,
    referencesChecked(planner, row),
    agreed(planner, row),
    ...whenKnown(planner, row.values.values()),
  ];
  const at = planner.schedule.run(moment("compare", ready), compare, row, { if: [fact(row, how)] });
  guardWrite(planner, row, justAfter(at), { if: [fact(row, "changes"), fact(row, how)] });
  guardNullKeys(planner, row, justAfter(at), row.values.values());
  return at;
}

function scheduleUpdate(
  planner: Planner,
  row: Row,
  how: "found" | "raced",
  comparedAt: Moment,
): Moment {
  if (!isUpdatable(row)) return comparedAt;
  const changed = { if: [fact(row, "changes"), fact(row, how)], unless: [fact(row, "holding")] };
  return planner.schedule.run(moment("update", [comparedAt]), update, row, changed);
}

/** A key that was to be copied may be null, or of an entry that was ignored. That would silently link nothing. */
export function guardNullKeys(
  planner: Planner,
  change: Change,
  at: Moment,
  values: Iterable<Value>,
): void {
  for (const { row, column, path } of refsIn(values)) {
    const guard = (condition: Condition, issue: Failure["issues"][number]): void =>
      planner.schedule.guard(at, both(applies(change), condition), () => failure("invalid", issue));
    if (
      column.nullable &&
      change.model.foreignKeys.some(({ pairs }) => pairs.some(([, target]) => target === column))
    ) {
      const message = "Must not be null, since a related row refers to it.";
      guard(
        { if: [keyFact(row)], unless: [keyFact(row, column)] },
        { path: [...row.fieldPath, column.key], code: "required", message },
      );
    }
    const gates = row.place.ignoredIfFound.filter(
      (gate) => gate !== change && !change.place.ignoredIfFound.includes(gate),
    );
    if (gates.length) {
      guard(
        { unless: [keyFact(row)] },
        {
          path,
          code: "unknown_ref",
          message: "Its entry was ignored, since a row above it exists.",
        },
      );
    }
  }
}
