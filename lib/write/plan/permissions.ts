// Who may write a row. Before a write, each check is a guard on facts learned under the row's lock.
import type { Access } from "../../access/access.ts";
import type { Path } from "../../errors.ts";
import { type Column, inheritsVia } from "../../model/graph.ts";
import { type Change, mayBeStored, pathOf, type Row } from "../changeset.ts";
import { type Condition, fact } from "../steps/facts.ts";
import { type Failure, failure } from "../steps/step.ts";
import { verifyThat } from "../steps/verify.ts";
import { both, mayWrite, type Planner, wrote } from "./planner.ts";
import { type Moment, startOf } from "./schedule.ts";

/** A fact that stands in the way of a change, and the answer that it gets. */
type Obstacle = readonly [fact: string, fail: (changes: unknown) => Failure];

const inWriteScope = verifyThat<Change>(
  "scope",
  ({ model, alias }, access) => access.writable(model, alias),
  (change) => forbidden(change.place.path),
);

/** Refuses a change to a stored row, if `when` says that there is one. */
export function guardWrite(planner: Planner, change: Change, at: Moment, when: Condition): void {
  const obstacles = outerObstacles(planner, change);
  if (change.kind === "row" && change.ifFound === "verify") {
    obstacles.push([fact(change, "found"), (changes) => frozen(change, changes)]);
  } else if (planner.access.shields(change.model)) {
    obstacles.push([fact(change, "unwritable"), () => forbidden(change.place.path)]);
  }
  for (const [name, fail] of obstacles)
    planner.schedule.guard(at, both(when, { if: [name] }), fail);
}

/** Refuses a new row where that can be told beforehand. Its scope is checked once it is written. */
export function guardCreation(planner: Planner, row: Row, at: Moment, when: Condition): void {
  for (const [name, fail] of outerObstacles(planner, row))
    planner.schedule.guard(at, both(when, { if: [name] }), fail);
  if (planner.access.bars(row.model) && !isOpenToAll(row))
    planner.schedule.guard(at, when, () => forbidden(row.place.path));
}

/** Once the whole graph is written: each written row must be in write scope. */
export function verifyScope({ access, schedule }: Planner, change: Change): void {
  if (!mayWrite(change) || (change.kind === "bulk" && change.deletes)) return;
  if (needsScopeCheck(change, access))
    schedule.run(startOf("verify"), inWriteScope, change, wrote(change));
  // Anyone may create such a parent, but a link needs more than that.
  const parent = change.siblings?.linking && change.siblings.parent;
  if (parent && isOpenToAll(parent) && access.protects(parent.model)) {
    schedule.run(startOf("verify"), inWriteScope, parent, wrote(change));
  }
}

function needsScopeCheck(change: Change, access: Access): boolean {
  if (!access.protects(change.model)) return false;
  return change.kind === "bulk" || !(isOpenToAll(change) || endsInScope(change, access));
}

/** Whether the row, found or made, is sure to be in write scope if the write succeeds otherwise. */
function endsInScope(row: Row, access: Access): boolean {
  const { model, siblings, lookup } = row;
  // To be found it was in scope, and from then on no other writer can move it.
  const keeps = (column: Column): boolean =>
    !access.shields(model) && (!lookup || lookup.lock !== undefined) && !mayChange(row, column);

  const via = siblings?.relation.foreignKey;
  if (siblings && via && inheritsVia(model.writeScope ?? model.scope, via)) {
    // A new parent is checked for itself.
    if (!mayBeStored(siblings.parent)) return true;
    return via.columns.every(keeps) && endsInScope(siblings.parent, access);
  }
  const holds = ([column, text]: readonly [Column, string | null]): boolean =>
    (row.ifMissing !== "create" || row.fixed.get(column) === text) &&
    (!mayBeStored(row) || keeps(column));
  return access.demands(model)?.every(holds) ?? false;
}

function mayChange({ model, values, touched }: Row, column: Column): boolean {
  return (
    values.has(column) ||
    touched.has(column) ||
    column.readOnly ||
    column === model.version ||
    model.maintained.includes(column)
  );
}

/** Whether the row is unscoped and only ever written by `findOrCreateBy`. */
function isOpenToAll(row: Row): boolean {
  return row.communal && row.ifFound === "keep" && row.model.scope?.kind === "unscoped";
}

function outerObstacles({ access }: Planner, change: Change): Obstacle[] {
  const { place, siblings } = change;
  const all = place.frozenIfFound.map(
    (above): Obstacle => [fact(above, "found"), (changes) => frozen(change, changes)],
  );
  if (siblings?.linking && mayBeStored(siblings.parent) && access.shields(siblings.parent.model)) {
    all.push([fact(siblings.parent, "unwritable"), () => forbidden(place.path)]);
  }
  return all;
}

function forbidden(path: Path): Failure {
  return failure("forbidden", {
    path,
    code: "forbidden",
    message: "You may not make this change.",
  });
}

function frozen(change: Change, changes: unknown): Failure {
  const message =
    "Differs from the linked row, which cannot be changed here. To link another, name that one alone.";
  const fields =
    change.kind === "row" && changes && typeof changes === "object" ? Object.keys(changes) : [];
  const paths = fields
    .flatMap((key) => change.model.columns.get(key) ?? [])
    .map((column) => pathOf(change, column));
  const issues = (paths.length ? paths : [change.place.path]).map((path) => ({
    path,
    code: "read_only",
    message,
  }));
  return { code: "invalid", issues };
}
