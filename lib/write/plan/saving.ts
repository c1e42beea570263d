// Inserts and updates, each behind the checks that allow it.
import { type Column, listColumns } from "../../model/graph.ts";
import { initialValue, Ref, type Row, referredRows, type Value } from "../changeset.ts";
import { compare, pathOf } from "../steps/compare.ts";
import { fact, keyFact } from "../steps/facts.ts";
import { findRival } from "../steps/find.ts";
import { insert, insertContested } from "../steps/insert.ts";
import { failure } from "../steps/step.ts";
import { update } from "../steps/update.ts";
import { needsScopeCheck, verifyAgreement, verifyReference, verifyScope } from "../steps/verify.ts";
import { found } from "./finding.ts";
import { guardCreation, guardWrite } from "./permissions.ts";
import { active, type Planner, type Stage, stage } from "./planner.ts";
import { justAfter, type Moment, moment, startOf } from "./schedule.ts";

export function scheduleRow(planner: Planner, row: Row): void {
  const savedAt = saved(planner, row);
  checked(planner, row);
  if (row.ifFound !== "keep" && row.values.size) {
    if (row.lookup) scheduleChange(planner, row, "found", found(planner, row));
    // A link is made after the updates, so one that lost a race needs an update of its own.
    if (row.contested && row.siblings) scheduleChange(planner, row, "raced", savedAt);
  }
  if (needsScopeCheck(row, planner.access) && (row.ifMissing === "create" || row.values.size)) {
    const written = { if: [fact(row, "written")] };
    planner.schedule.run(startOf("verify"), verifyScope, row, written);
  }
}

/** By then the row exists, and its key is known. */
export const saved: Stage<Row> = stage((planner, row) => {
  const { schedule } = planner;
  const foundAt = found(planner, row);
  if (row.ifMissing !== "create") return foundAt;

  const values = [...row.values.values(), ...row.initial.values()];
  const after = [foundAt, checked(planner, row), ...whenKnown(planner, values)];
  for (const above of row.place.ignoredIfFound) after.push(found(planner, above));
  // Shared rows come early, since updates and links may need their keys.
  const isShared = !row.siblings && row !== planner.changeset.root;
  const at = moment(isShared ? "share" : "insert", after);
  const missing = active(row, row.lookup || row.contested ? { unless: [keyFact(row)] } : {});
  guardCreation(planner, row, justAfter(at - 1), missing);
  guardNullKeys(planner, row, justAfter(at - 1), values);
  if (!row.contested) return schedule.run(at, insert, row, missing);

  const key = listColumns(row.contested);
  schedule.run(at, insertContested, row, missing, key);
  schedule.run(at + 1, findRival, row, missing, `${key} ${row.ifFound}`);
  // The row in the way is out of scope, or was deleted in between, which a second try will tell.
  schedule.guard(justAfter(at + 1), missing, () => taken(row, row.contested ?? []), true);
  return at + 1;
});

/** By then the row's plain foreign keys, and those given twice, are known to be sound. */
export const checked: Stage<Row> = stage((planner, row) => {
  const { schedule } = planner;
  const { model, references, agreements } = row;
  if (!references.length && !agreements.length) return 0;
  const applies = active(row, row.ifFound === "keep" ? { unless: [fact(row, "found")] } : {});
  const after = [row, ...row.place.ignoredIfFound].map((other) => found(planner, other));
  const when = (values: (Value | undefined)[]): Moment =>
    moment("sweep", [...after, ...whenKnown(planner, values)]);

  const moments = agreements.map(({ column, own, related }, index) =>
    schedule.run(
      when([own, related]),
      verifyAgreement(index),
      row,
      active(row),
      `${index} ${column.key}`,
    ),
  );
  for (const { foreignKey } of references) {
    if (!foreignKey.target) continue;
    const at = when(foreignKey.columns.map((column) => initialValue(row, column)));
    const step = verifyReference(foreignKey, foreignKey.target);
    moments.push(schedule.run(at, step, row, applies, `${model.foreignKeys.indexOf(foreignKey)}`));
  }
  return Math.max(...moments);
});

export function whenKnown(planner: Planner, values: Iterable<Value | undefined>): Moment[] {
  return referredRows(values).map((row) => saved(planner, row));
}

/** A unique violation, in words that are the same whether or not the other row is in scope. */
export function taken(row: Row, columns: readonly Column[], hint = ""): ReturnType<typeof failure> {
  const [only, second] = columns.filter((column) => !row.fixed.has(column));
  const path = only && !second ? pathOf(row, only) : row.place.path;
  const message = `Another row has the same ${listColumns(columns) || "unique value"}.${hint}`;
  return failure("conflict", { path, code: "unique", message });
}

function scheduleChange(planner: Planner, row: Row, how: "found" | "raced", after: Moment): void {
  const { schedule } = planner;
  const ready = [after, checked(planner, row), ...whenKnown(planner, row.values.values())];
  if (!row.siblings) ready.push(saved(planner, row));
  const comparedAt = schedule.run(moment("compare", ready), compare, row, { if: [fact(row, how)] });

  const changed = { if: [fact(row, "changes"), fact(row, how)] };
  guardWrite(planner, row, justAfter(comparedAt), changed);
  guardNullKeys(planner, row, justAfter(comparedAt), row.values.values());
  const writable = [...row.values.keys()].some((column) => !row.model.key.includes(column));
  if (row.ifFound === "update" && writable) {
    schedule.run(moment("update", [comparedAt]), update, row, changed);
  }
}

/** A foreign key may refer to a nullable column. Copying a null would silently link nothing. */
function guardNullKeys(planner: Planner, row: Row, at: Moment, values: Iterable<Value>): void {
  for (const value of values) {
    if (!(value instanceof Ref && value.column.nullable)) continue;
    const isNull = { if: [keyFact(value.row)], unless: [keyFact(value.row, value.column)] };
    const message = "Must not be null, since a related row refers to it.";
    const path = [...value.row.fieldPath, value.column.key];
    planner.schedule.guard(at, active(row, isNull), () =>
      failure("invalid", { path, code: "required", message }),
    );
  }
}
