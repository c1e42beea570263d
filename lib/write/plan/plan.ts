import { invalid } from "../../errors.ts";
import type { Model } from "../../model/graph.ts";
import type { PlainObject } from "../../model/plain-object.ts";
import { type Call, callOptions } from "../../read/call.ts";
import { selectRow, whereOption } from "../../read/selection.ts";
import type { Changeset, Removal, Row } from "../changeset.ts";
import { readCreate, readDelete, readUpdate } from "../input/root.ts";
import { Batch, TASKS, type Task } from "../steps/batch.ts";
import type { Failure } from "../steps/step.ts";
import { verifyCondition } from "../steps/verify.ts";
import { found } from "./finding.ts";
import { createPlanner } from "./planner.ts";
import { scheduleRemovals } from "./removing.ts";
import { scheduleRow } from "./saving.ts";
import { type Moment, moment, startOf } from "./schedule.ts";

/** A whole write as data. Making one touches no database. */
export interface Plan {
  readonly steps: readonly PlannedStep[];
  readonly changeset: Changeset;
  readonly dryRun: boolean;
  readonly decode: (json: unknown) => unknown;
}

export interface PlannedStep {
  readonly name: string;
  /** What the database gets. */
  readonly wire: {
    /** A step without SQL refuses every task that its conditions let through. */
    readonly sql?: string;
    readonly tasks: readonly Task[];
    readonly defaults?: Readonly<Record<string, readonly [table: string, column: string]>>;
    readonly again?: true;
    /** The SQL gives the write's result instead of facts. */
    readonly result?: true;
  };
  readonly entries: readonly (Row | Removal)[];
  readonly refusal: (id: number, reason: unknown) => Failure | undefined;
}

export function planCreate(call: Call, model: Model, input: unknown, given: unknown): Plan {
  const options = callOptions(given, ["include", "dryRun"]);
  return plan(call, readCreate(call, model, input), options, Number.POSITIVE_INFINITY);
}

export function planUpdate(
  call: Call,
  model: Model,
  key: unknown,
  input: unknown,
  given: unknown,
): Plan {
  const options = callOptions(given, ["include", "where", "dryRun"]);
  return plan(call, readUpdate(call, model, key, input), options, Number.POSITIVE_INFINITY);
}

export function planDelete(call: Call, model: Model, key: unknown, given: unknown): Plan {
  const options = callOptions(given, ["include", "where", "dryRun"]);
  return plan(call, readDelete(call, model, key), options, startOf("remove"));
}

function plan(call: Call, changeset: Changeset, options: PlainObject, readAt: Moment): Plan {
  const { root } = changeset;
  const { dryRun = false } = options;
  if (typeof dryRun !== "boolean")
    throw invalid(["dryRun"], "invalid_type", "Expected true or false.");

  const planner = createPlanner(call.access, changeset);
  if ("where" in options) {
    const site = { model: root.model, path: [], level: 1 };
    const step = verifyCondition((alias) => whereOption(call, { ...site, alias }, options));
    planner.schedule.run(moment("lock", [found(planner, root)]), step, root, {});
  }
  for (const row of changeset.rows) scheduleRow(planner, row);
  scheduleRemovals(planner);

  const { step: read, decode } = readBack(call, root, options.include);
  const steps = [...planner.schedule.steps(), { at: readAt, step: read }]
    .sort((a, b) => a.at - b.at)
    .map(({ step }) => step);
  return { steps, changeset, dryRun, decode };
}

/** The root is not scoped again: the caller found it or wrote it. What it includes is scoped. */
function readBack(
  call: Call,
  root: Row,
  include: unknown,
): { step: PlannedStep; decode: Plan["decode"] } {
  const { compiler } = call.access;
  const tasks = [{ id: root.id }];
  const batch = new Batch([root], tasks, compiler);
  const row = selectRow(
    call,
    { model: root.model, alias: batch.alias, path: [], level: 1 },
    include,
  );
  const sql = `select ${row.sql}::text from ${TASKS}, ${batch.table} where ${batch.isOwnRow()}`;
  const wire = { sql: compiler.inlined(sql), tasks, result: true } as const;
  return {
    step: { name: "read", wire, entries: [root], refusal: () => undefined },
    decode: row.decode,
  };
}
