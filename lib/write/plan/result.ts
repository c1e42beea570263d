// The step that gives a write's answer.
import type { Call } from "../../read/call.ts";
import { selectMany } from "../../read/json.ts";
import { selectRow, topLevel } from "../../read/selection.ts";
import { label } from "../../sql/quote.ts";
import type { Write } from "../methods.ts";
import { Batch, NUMBERED_TASKS, TASKS, type Task } from "../steps/batch.ts";
import { fact } from "../steps/facts.ts";
import type { PlannedStep } from "./plan.ts";
import { wantKey } from "./planner.ts";
import { type Moment, startOf } from "./schedule.ts";

export interface PlannedResult {
  readonly at: Moment;
  readonly step: PlannedStep;
  readonly decode: (json: unknown) => unknown;
}

/** Roots are not scoped again: the caller found them or wrote them. What they include is scoped. */
export function planResult(
  call: Call,
  { model, changeset, options, answer }: Write,
): PlannedResult {
  const { compiler } = call.access;
  const { roots, bulks, write } = changeset;
  const result = (sql: string, tasks: Task[], decode: PlannedResult["decode"]): PlannedResult => ({
    at: answer === "deleted row" ? startOf("release") : Number.MAX_SAFE_INTEGER,
    step: {
      name: "read",
      write,
      wire: { sql: compiler.inlined(sql), tasks, result: true },
      entries: roots,
      refusal: () => undefined,
    },
    decode,
  });
  const [bulk] = bulks;
  if (answer === "count" && bulk) {
    return result(`select coalesce($2->>${label(fact(bulk, "count"))}, '0')`, [{}], (count) => ({
      count,
    }));
  }

  const tasks = roots.map(({ id }) => ({ id }));
  const batch = roots.length ? new Batch(roots, tasks, compiler) : undefined;
  const row = selectRow(topLevel(call, { model, alias: batch?.alias ?? "t" }), options);
  if (!batch) return result("select '[]'", [{}], () => []);
  for (const root of roots) wantKey(root);
  const where = `where ${batch.isOwnRow()}`;
  if (answer !== "rows")
    return result(
      `select ${row.sql}::text from ${TASKS}, ${batch.table} ${where}`,
      tasks,
      row.decode,
    );

  const all = selectMany(row, `from ${NUMBERED_TASKS}, ${batch.table} ${where} order by _position`);
  const sql = `select rows::text from (select ${all.sql} as rows offset 0) _
    where json_array_length(rows) = cardinality($1)`;
  return result(sql, tasks, all.decode);
}
