// A plan as the text that Kin's function takes. It is cut up by characters that JSON always escapes,
// so that Postgres parses a step's tasks only if it runs, and need not parse its SQL as JSON at all.
import type { Plan } from "../write/plan/plan.ts";

const PART = "\x1e";
const FIELD = "\x1f";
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
    const { sql = "", ...options } = command;
    // A user's fragment may hold anything. Then the SQL goes among the options.
    const isBare = !sql.includes(PART) && !sql.includes(FIELD);
    wire += PART + conditions + FIELD + JSON.stringify(isBare ? options : command);
    wire += `${FIELD}${isBare ? sql : ""}${FIELD}{`;
    let comma = "";
    for (const task of tasks) {
      wire += `${comma}"[${task[0]}`;
      for (let at = 1; at < task.length; at++) wire += `,${quotedJson(task[at])}`;
      wire += ']"';
      comma = ",";
    }
    wire += "}";
  }
  return wire;
}

/** For the inside of an array's element. `JSON.stringify` costs far more than most values need. */
function quotedJson(value: unknown): string {
  if (typeof value === "number") return `${value}`;
  return typeof value === "string" && NEEDS_NO_ESCAPE.test(value)
    ? `\\"${value}\\"`
    : JSON.stringify(value).replace(/["\\]/g, "\\$&");
}
