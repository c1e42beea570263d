// Before anything is written: which stored rows do the entries stand for?
import { notFound } from "../../errors.ts";
import { listColumns } from "../../model/graph.ts";
import {
  type Bulk,
  type Change,
  isRoot,
  type Lookup,
  type Row,
  refsIn,
  type Siblings,
  type Values,
} from "../changeset.ts";
import { pick } from "../steps/bulk.ts";
import { type Condition, fact, keyFact } from "../steps/facts.ts";
import { find, refuseStranger } from "../steps/find.ts";
import { failure } from "../steps/step.ts";
import {
  active,
  nullVariant,
  type Planner,
  relationVariant,
  type Stage,
  stage,
} from "./planner.ts";
import { justAfter, latest, type Moment, moment, startOf } from "./schedule.ts";

/** By then the row is found and locked, or known to be missing. */
export const found: Stage<Row> = stage(
  (row) => row.lookup,
  (planner, row) => {
    const { siblings } = row;
    const lookup = row.lookup as Lookup;
    const after = prerequisites(planner, row, [lookup.values, lookup.via?.parentValues]);
    // Within a list, removals go first, so that a new row can take the key of one that goes. Then
    // keys, so that `matchBy` passes over a row that another entry names and may be renaming.
    if (siblings) after.push((lookup.by === "key" ? removalsFound : keysFound)(planner, siblings));

    const keys = lookup.keys.map((key) => nullVariant(key, lookup.values)).join("|");
    const agreeing = lookup.keys.length > 1 ? listColumns(lookup.agreeing) : "";
    const variant = `${relationVariant(row)} ${lookup.by} ${lookup.lock} ${keys} ${agreeing}`;
    const at = planner.schedule.run(
      moment(isRoot(row) ? "lock" : "find", after),
      find,
      row,
      active(row),
      variant,
    );
    refuseIfMissing(planner, row, at);
    return at;
  },
);

/** By then the rows that the bulk change stands for are found and locked. */
export const picked: Stage<Bulk> = stage(
  () => true,
  (planner, bulk) => {
    const { match, siblings, place } = bulk;
    const after = prerequisites(planner, bulk, [match]);
    if (!match) for (const row of siblings?.rows ?? []) after.push(found(planner, row));

    const at = moment(bulk.filter ? "lock" : match && siblings ? "find" : "sweep", after);
    const variant = `${relationVariant(bulk)} ${match && nullVariant(match.keys(), match)}`;
    for (const condition of sweepConditions(bulk))
      planner.schedule.run(at, pick, bulk, active(bulk, condition), variant);
    if (bulk.mustExist) {
      const missing = active(bulk, { unless: [fact(bulk, "targets")] });
      planner.schedule.guard(justAfter(at), missing, () =>
        failure("not_found", notFound(place.path)),
      );
    }
    return at;
  },
);

const removalsFound: Stage<Siblings> = stage(
  ({ removals }) => removals.length,
  (planner, { removals }) =>
    latest(removals.filter(({ match }) => match).map((removal) => picked(planner, removal))),
);

const keysFound: Stage<Siblings> = stage(
  () => true,
  (planner, siblings) => {
    const keyed = siblings.rows.filter(({ lookup }) => lookup?.by === "key");
    return latest([removalsFound(planner, siblings), ...keyed.map((row) => found(planner, row))]);
  },
);

function prerequisites(
  planner: Planner,
  { siblings, place }: Change,
  needed: (Values | undefined)[],
): Moment[] {
  const after = siblings ? [found(planner, siblings.parent)] : [];
  for (const row of place.ignoredIfFound) after.push(found(planner, row));
  for (const values of [...needed, siblings?.parentValues])
    if (values?.size)
      for (const { row } of refsIn(values.values())) after.push(found(planner, row));
  return after;
}

/** A hasOne makes room only for a newcomer: naming the row that it has already removes nothing. */
function sweepConditions({ match, siblings }: Bulk): Condition[] {
  const [row] = !match && siblings?.relation.kind === "hasOne" ? siblings.rows : [];
  return row ? [{ unless: [fact(row, "found")] }, { if: [fact(row, "orphan")] }] : [{}];
}

function refuseIfMissing(planner: Planner, row: Row, foundAt: Moment): void {
  const { ifMissing, siblings, model, lookup } = row;
  const missing = active(row, { unless: [keyFact(row)] });
  const mayBeStranger =
    (ifMissing === "create" || ifMissing.code === "invalid") &&
    siblings !== undefined &&
    lookup?.by === "key" &&
    !row.contested &&
    ![...siblings.parentKey.keys()].every((column) => model.key.includes(column));

  // This waits for every sweep, since a row that one parent gives up is free for another to make.
  const at = mayBeStranger
    ? planner.schedule.run(startOf("place"), refuseStranger, row, missing)
    : foundAt;
  if (ifMissing !== "create") planner.schedule.guard(justAfter(at), missing, () => ifMissing);
}
