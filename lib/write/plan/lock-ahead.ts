// A trigger locks a parent after its child, and a nested write locks it before, so the two can
// deadlock. A write therefore starts by locking, from the top down, what its rules will lock.
// This is foresight and no more: what it misses costs a retry, never a wrong value.
import type { Model } from "../../model/graph.ts";
import { tableName } from "../../sql/quote.ts";
import { lockInOrder, type Rows } from "../../sql/rows.ts";
import type { Changeset } from "../changeset.ts";
import { lockOnly } from "../steps/step.ts";
import { NamedRows } from "./named-rows.ts";
import type { PlannedStep } from "./plan.ts";
import type { RuledCall } from "./rules.ts";

/** A batch always gets this step, since its writes would each lock their roots in their own turn. */
export function planLockAhead(
  { access, rules }: RuledCall,
  changesets: readonly Changeset[],
): PlannedStep[] {
  if (!rules && changesets.length < 2) return [];
  const named = new NamedRows(access);
  const locked = rules?.parentsReached(named, changesets) ?? new Set<Rows>();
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
