// Deletes and detachments, after the rows that refer to them have let go.
import type { Model } from "../../model/graph.ts";
import type { Row } from "../changeset.ts";
import { fact } from "../steps/facts.ts";
import { detaches, remove } from "../steps/remove.ts";
import { cascadeSources, release } from "../steps/update.ts";
import { verifyDetached } from "../steps/verify.ts";
import { doomed } from "./finding.ts";
import { guardWrite, obstacles } from "./permissions.ts";
import { listVariant, type Planner } from "./planner.ts";
import { checked, whenKnown } from "./saving.ts";
import { justAfter, type Moment, moment, startOf } from "./schedule.ts";

export function scheduleRemovals(planner: Planner): void {
  const { schedule, access, changeset } = planner;
  const deleted = new Set(changeset.removals.filter((r) => !detaches(r)).map(({ model }) => model));
  const released = deleted.size
    ? changeset.rows.flatMap((row) => scheduleReleases(planner, row, deleted))
    : [];
  const at = moment("remove", released);

  for (const removal of changeset.removals) {
    const any = { if: [fact(removal, "doomed")] };
    guardWrite(planner, removal, justAfter(doomed(planner, removal)), any);
    schedule.run(at, remove, removal, any, detaches(removal) ? listVariant(removal) : "");
    if (detaches(removal) && access.protects(removal.model)) {
      schedule.run(startOf("verify"), verifyDetached, removal, any);
    }
  }
}

function scheduleReleases(planner: Planner, row: Row, deleted: ReadonlySet<Model>): Moment[] {
  if (!row.lookup || row.ifFound !== "update") return [];
  const { foreignKeys, key } = row.model;
  return foreignKeys.flatMap((foreignKey, index) => {
    const { target, columns } = foreignKey;
    if (!target || !columns.some((column) => row.values.has(column) && !key.includes(column)))
      return [];
    if (![...cascadeSources(target)].some((model) => deleted.has(model))) return [];

    const values = columns.map((column) => row.values.get(column));
    const at = moment("release", [checked(planner, row), ...whenKnown(planner, values)]);
    const allowed = {
      if: [fact(row, "found")],
      unless: obstacles(planner, row).map(([name]) => name),
    };
    return planner.schedule.run(at, release(foreignKey, target), row, allowed, `${index}`);
  });
}
