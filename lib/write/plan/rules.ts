// What a write does for the rules that the database keeps.
import type { Rule } from "../../rules/rule.ts";
import { type Changeset, want } from "../changeset.ts";
import { ONCE } from "../steps/batch.ts";
import type { PlannedStep } from "./plan.ts";
import { justBefore, type Moment, startOf } from "./schedule.ts";

/** Has the rules mend what is waiting, so that checks and the answer see it. */
export function planMending(
  rules: readonly Rule[],
  { write }: Changeset,
): { at: Moment; step: PlannedStep }[] {
  if (!rules.length) return [];
  const command = { mend: true } as const;
  const step = { name: "mend", write, command, tasks: ONCE, entries: [], refusal: () => undefined };
  return [{ at: justBefore(startOf("verify")), step }];
}

/** A rule names the row that it refuses by its key, so the write has to learn those. */
export function wantRefusableKeys(rules: readonly Rule[], { rows }: Changeset): void {
  for (const { model, key, refusal } of rules) {
    if (!refusal?.relation) continue;
    for (const row of rows) if (row.model === model) for (const column of key) want(row, column);
  }
}
