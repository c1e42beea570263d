// A trigger locks a parent after its child, and a nested write locks it before, so the two can
// deadlock. A write therefore starts by locking, from the top down, what its rules will lock.
// This is foresight and no more: what it misses costs a retry, never a wrong value.
import type { Model } from "../../model/graph.ts";
import type { Call } from "../../read/call.ts";
import { parentsOf, type Reach, reachesFrom, withThoseAbove } from "../../rules/engine/reach.ts";
import { tableName } from "../../sql/quote.ts";
import { lockInOrder, type Rows } from "../../sql/rows.ts";
import { type Change, type Changeset, changesOf } from "../changeset.ts";
import { lockOnly } from "../steps/step.ts";
import { NamedRows } from "./named-rows.ts";
import type { PlannedStep } from "./plan.ts";

/** A batch always gets this step, since its writes would each lock their roots in their own turn. */
export function planLockAhead(
  { access, rules }: Call,
  changesets: readonly Changeset[],
): PlannedStep[] {
  const reaches = rules.flatMap((rule) => rule.reaches ?? []);
  if (!reaches.length && changesets.length < 2) return [];
  const named = new NamedRows(access);
  const locked = parentsReached(reaches, named, changesets);
  if (!locked.size && changesets.length < 2) return [];

  const deleting = new Set<Model>();
  for (const { roots, bulks } of changesets) {
    const tops = bulks.filter(({ siblings }) => !siblings);
    for (const top of [...roots, ...tops]) for (const rows of named.of(top)) locked.add(rows);
    for (const { deletes, model } of tops) if (deletes) deleting.add(model);
  }
  if (!locked.size) return [];

  const sets = [...locked];
  const command = {
    ...access.compiler.step(lockOnly(lockInOrder(sets, deleting))),
    ifUpdatable: [...new Set(sets.map(({ model }) => tableName(model)))],
  };
  const entries = [...new Set(named.tasks.map(({ entry }) => entry))];
  const tasks = named.tasks.map(({ task }) => task);
  return [{ name: "lock ahead", write: 0, command, tasks, entries, refusal: () => undefined }];
}

/** The parents that rules will lock, but for those that the input nests their children in. */
function parentsReached(
  reaches: readonly Reach[],
  named: NamedRows,
  changesets: readonly Changeset[],
): Set<Rows> {
  const locked = new Set<Rows>();
  const seen = new Map(reaches.map((reach) => [reach, new Set<Rows>()]));

  function lock(parents: Rows, reach: Reach): void {
    if (seen.get(reach)?.has(parents)) return;
    seen.get(reach)?.add(parents);
    for (const rows of withThoseAbove(reaches, parents, reach.writes)) locked.add(rows);
  }

  function setOff(change: Change, reach: Reach): void {
    const { siblings } = change;
    if (!reach.links && siblings?.relation.foreignKey === reach.foreignKey) {
      for (const next of reachesFrom(reaches, siblings.parent.model, reach.writes))
        setOff(siblings.parent, next);
      return;
    }
    if (reach.side !== "gained" || reach.links)
      for (const rows of named.of(change)) lock(parentsOf(rows, reach), reach);
    if (!reach.links)
      for (const rows of named.parentOf(change, reach.foreignKey)) lock(rows, reach);
  }

  /** The children that go with a deleted row may have other parents. */
  function cascade(change: Change, reach: Reach): void {
    if (reach.links || reach.side === "gained") return;
    for (const key of reach.model.foreignKeys) {
      if (!key.cascades || key.target !== change.model || key === reach.foreignKey) continue;
      for (const rows of named.of(change))
        lock(parentsOf(rows.children(reach.model, key), reach), reach);
    }
  }

  for (const change of changesOf(changesets)) {
    for (const reach of reaches) {
      if (reach.model === change.model && setsOff(change, reach)) setOff(change, reach);
      if (change.kind === "bulk" && change.deletes) cascade(change, reach);
    }
  }
  return locked;
}

function setsOff(change: Change, { side, columns }: Reach): boolean {
  if (change.kind === "bulk" && change.deletes) return side !== "gained";
  if (change.kind === "row") {
    if (change.ifMissing === "create" && side !== "lost") return true;
    if (!change.lookup || change.ifFound !== "update") return false;
  }
  return columns.some((column) => change.values.has(column) || change.touched.has(column));
}
