// Who may write a row. Each check is a guard on facts that were learned under the row's lock.
import type { Removal, Row } from "../changeset.ts";
import { pathOf } from "../steps/compare.ts";
import { fact } from "../steps/facts.ts";
import { type Failure, failure } from "../steps/step.ts";
import { forbidden, isOpenToAll } from "../steps/verify.ts";
import type { Planner } from "./planner.ts";
import type { Condition, Moment } from "./schedule.ts";

/** Refuses a change to a stored row, if `when` says that there is one. */
export function guardWrite(
  planner: Planner,
  entry: Row | Removal,
  at: Moment,
  when: Condition,
): void {
  for (const [name, fail] of obstacles(planner, entry)) {
    planner.schedule.guard(at, { ...when, if: [...(when.if ?? []), name] }, fail);
  }
}

/** Refuses a new row where that can be told beforehand. Its scope is checked once it is written. */
export function guardCreation(planner: Planner, row: Row, at: Moment, when: Condition): void {
  for (const [name, fail] of outerObstacles(planner, row)) {
    planner.schedule.guard(at, { ...when, if: [name] }, fail);
  }
  if (planner.access.bars(row.model) && !isOpenToAll(row)) {
    planner.schedule.guard(at, when, () => forbidden(row.place.path));
  }
}

/** A fact that stands in the way of a change, and the answer that it gets. */
type Obstacle = readonly [fact: string, fail: (changes: unknown) => Failure];

export function obstacles(planner: Planner, entry: Row | Removal): Obstacle[] {
  const all = outerObstacles(planner, entry);
  if ("ifFound" in entry && entry.ifFound === "verify") {
    all.push([fact(entry, "found"), (changes) => frozen(entry, changes)]);
  } else if (planner.access.protects(entry.model)) {
    all.push([fact(entry, "unwritable"), () => forbidden(entry.place.path)]);
  }
  return all;
}

function outerObstacles({ access }: Planner, entry: Row | Removal): Obstacle[] {
  const { place, siblings } = entry;
  const all = place.frozenIfFound.map(
    (above): Obstacle => [fact(above, "found"), (changes) => frozen(entry, changes)],
  );
  if (siblings?.linking && siblings.parent.lookup && access.protects(siblings.parent.model)) {
    all.push([fact(siblings.parent, "unwritable"), () => forbidden(place.path)]);
  }
  return all;
}

function frozen(entry: Row | Removal, changes: unknown): Failure {
  const issue = {
    code: "read_only",
    message: "Differs from a linked row, which cannot be changed here.",
  };
  const fields = changes && typeof changes === "object" ? Object.keys(changes) : [];
  const columns = fields.flatMap((key) => entry.model.columns.get(key) ?? []);
  return "ifFound" in entry && columns.length
    ? {
        code: "invalid",
        issues: columns.map((column) => ({ ...issue, path: pathOf(entry, column) })),
      }
    : failure("invalid", { ...issue, path: entry.place.path });
}
