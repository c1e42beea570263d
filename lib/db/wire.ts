// A plan as the text that Kin's function takes. It is cut up by characters that JSON always escapes,
// so that Postgres parses a step only if it runs, and a task only once.
import type { Plan } from "../write/plan/plan.ts";

const NEEDS_NO_ESCAPE = /^[\w .:@+-]*$/;

/** `run-function.ts` says how it is laid out. */
export function wireOf({ steps, dryRun, isRoutine, receipt }: Plan, isAlone: boolean): string {
  let wire = JSON.stringify({
    alone: isAlone || undefined,
    dryRun: dryRun || undefined,
    routine: isRoutine || undefined,
    receipt,
  });
  for (const { command, tasks, conditions = "" } of steps) {
    wire += `\n${conditions}\t${JSON.stringify(command)}`;
    for (const task of tasks) {
      wire += `\t[${task[0]}`;
      for (let at = 1; at < task.length; at++) wire += `,${json(task[at])}`;
      wire += "]";
    }
  }
  return wire;
}

/** A call of `JSON.stringify` costs far more than the short values that most tasks hold. */
function json(value: unknown): string {
  if (typeof value === "number") return `${value}`;
  return typeof value === "string" && NEEDS_NO_ESCAPE.test(value)
    ? `"${value}"`
    : JSON.stringify(value);
}
