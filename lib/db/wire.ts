// A plan as the text that Kin's function takes. It is cut up by characters that JSON always escapes,
// so that Postgres parses a step only if it runs, and a task only once.
import type { Plan } from "../write/plan/plan.ts";

/**
 * The first line is the options, and each further one is a step. Tabs divide that into the
 * conditions of its tasks, its own JSON, and the JSON of each task.
 */
export function wireOf({ steps, dryRun, isRoutine, receipt }: Plan, isAlone: boolean): string {
  let wire = JSON.stringify({
    alone: isAlone || undefined,
    dryRun: dryRun || undefined,
    routine: isRoutine || undefined,
    receipt,
  });
  for (const { command, tasks, conditions = "" } of steps) {
    wire += `\n${conditions}\t${JSON.stringify(command)}`;
    for (const task of tasks) wire += `\t${JSON.stringify(task)}`;
  }
  return wire;
}
