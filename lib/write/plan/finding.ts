// Before anything is written: which stored rows do the entries stand for?
import { listColumns } from "../../model/graph.ts";
import { notFound } from "../../read/queries.ts";
import { type Removal, type Row, referredRows, type Siblings, type Values } from "../changeset.ts";
import { fact, keyFact } from "../steps/facts.ts";
import { find, refuseStranger } from "../steps/find.ts";
import { doom } from "../steps/remove.ts";
import { failure } from "../steps/step.ts";
import { active, listVariant, type Planner, type Stage, stage } from "./planner.ts";
import { type Condition, justAfter, type Moment, moment } from "./schedule.ts";

/** By then the row is found and locked, or known to be missing. */
export const found: Stage<Row> = stage((planner, row) => {
  const { lookup, siblings } = row;
  if (!lookup) return 0;
  const after = prerequisites(planner, row, lookup.values);
  // Within a list, removals go first, so that a new row can take the key of one that goes. Then
  // keys, so that `matchBy` passes over a row that another entry names and may be renaming.
  if (siblings) after.push((lookup.by === "key" ? removalsFound : keysFound)(planner, siblings));

  const phase = row === planner.changeset.root ? "lock" : "find";
  const keys = [...lookup.keys, lookup.agreeing].map(listColumns).join("|");
  const variant = `${listVariant(row)} ${lookup.by} ${lookup.lock} ${keys}`;
  const at = planner.schedule.run(moment(phase, after), find, row, active(row), variant);
  refuseIfMissing(planner, row, at);
  return at;
});

/** By then the rows that the removal stands for are found and locked. */
export const doomed: Stage<Removal> = stage((planner, removal) => {
  const { match, siblings, place } = removal;
  const after = prerequisites(planner, removal, match);
  if (!match) for (const row of siblings?.rows ?? []) after.push(found(planner, row));

  const at = moment(match && siblings ? "find" : "sweep", after);
  const variant = `${listVariant(removal)} ${match && listColumns([...match.keys()])}`;
  for (const condition of sweepConditions(removal)) {
    planner.schedule.run(at, doom, removal, active(removal, condition), variant);
  }
  if (removal.mustExist) {
    const missing = active(removal, { unless: [fact(removal, "doomed")] });
    planner.schedule.guard(justAfter(at), missing, () =>
      failure("not_found", notFound(place.path)),
    );
  }
  return at;
});

const removalsFound: Stage<Siblings> = stage((planner, { removals }) =>
  latest(removals.filter(({ match }) => match).map((removal) => doomed(planner, removal))),
);

const keysFound: Stage<Siblings> = stage((planner, siblings) => {
  const keyed = siblings.rows.filter(({ lookup }) => lookup?.by === "key");
  return latest([removalsFound(planner, siblings), ...keyed.map((row) => found(planner, row))]);
});

function latest(moments: readonly Moment[]): Moment {
  return moments.reduce((a, b) => Math.max(a, b), 0);
}

function prerequisites(planner: Planner, entry: Row | Removal, values?: Values): Moment[] {
  const parent = entry.siblings ? [entry.siblings.parent] : [];
  const rows = [...parent, ...entry.place.ignoredIfFound, ...referredRows(values?.values() ?? [])];
  return rows.map((row) => found(planner, row));
}

/** A hasOne makes room only for a newcomer: naming the row that it has already removes nothing. */
function sweepConditions({ match, siblings }: Removal): Condition[] {
  const [row] = !match && siblings?.relation.kind === "hasOne" ? siblings.rows : [];
  return row ? [{ unless: [fact(row, "found")] }, { if: [fact(row, "orphan")] }] : [{}];
}

function refuseIfMissing(planner: Planner, row: Row, foundAt: Moment): void {
  const { ifMissing, siblings, model, lookup } = row;
  const missing = active(row, { unless: [keyFact(row)] });
  const wouldCreate =
    ifMissing === "create" || (ifMissing !== "ignore" && ifMissing.code === "invalid");
  const mayBeStranger =
    wouldCreate &&
    siblings !== undefined &&
    lookup?.by === "key" &&
    !row.contested &&
    ![...siblings.parentKey.keys()].every((column) => model.key.includes(column));

  // This waits for every sweep, since a row that one parent gives up is free for another to make.
  const at = mayBeStranger
    ? planner.schedule.run(moment("share", [foundAt]) - 1, refuseStranger, row, missing)
    : foundAt;
  if (typeof ifMissing === "object")
    planner.schedule.guard(justAfter(at), missing, () => ifMissing);
}
