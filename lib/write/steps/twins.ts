// Entries that prove to stand for the same stored row.
import type { Model } from "../../model/graph.ts";
import { isPlainKey } from "../../sql/cast.ts";
import type { Row } from "../changeset.ts";
import { ID, REFUSE_ALL, TASKS } from "./batch.ts";
import { factSql } from "./facts.ts";
import { failure, type Step } from "./step.ts";

export const CHANGES_FACT = `$2->(${factSql(ID, "changes")})`;

export const compareTwins: Step<Row> = {
  name: "compare twins",
  isNeeded: mayHaveTwins,
  sql: ({ model }) => `${REFUSE_ALL} from (
    select _task, ${CHANGES_FACT} <> first_value(${CHANGES_FACT})
      over (partition by ${foundKey(model)} order by ${ID}::int) as differs
    from ${TASKS}) _ where differs`,
  refusal: ({ place }) =>
    failure("invalid", {
      path: place.path,
      code: "duplicate",
      message: "An earlier entry changes the same row in another way.",
    }),
};

/** The key of the row that the task's entry has found. */
export function foundKey({ key }: Model): string {
  return `array[${key.map((column) => `$2->>(${factSql(ID, column)})`).join(", ")}]`;
}

/** False if there is one entry, or each names a primary key of its own. */
export function mayHaveTwins(entries: readonly Row[]): boolean {
  const [column, second] = entries[0]?.model.key ?? [];
  if (entries.length < 2) return false;
  if (!column || second || !isPlainKey(column)) return true;
  const keys = new Set<string>();
  for (const { lookup } of entries) {
    const key = lookup?.keys.length === 1 ? lookup.values.get(column) : undefined;
    if (typeof key === "string") keys.add(key.toLowerCase());
  }
  return keys.size < entries.length;
}
