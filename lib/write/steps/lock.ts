import { listColumns } from "../../model/graph.ts";
import { and, or } from "../../sql/logic.ts";
import { columnsOf, tableName } from "../../sql/quote.ts";
import type { Change } from "../changeset.ts";
import { TASKS } from "./batch.ts";
import { inKeyOrder } from "./siblings.ts";
import type { Step } from "./step.ts";

/** Locks the roots of every write in a batch, which would otherwise each lock in their own turn. */
export const lockRoots: Step<Change> = {
  name: "lock roots",
  mixes: true,
  sql(batch, access) {
    const { model, alias, entries } = batch;
    const select = (tasks: string, condition: (alias: string) => string): string => {
      const root = access.compiler.alias();
      return `select ${columnsOf(root, model.key)} from ${tasks} ${tableName(model)} ${root}
        where ${and([condition(root), access.readable(model, root)])}`;
    };
    const keys = entries.flatMap((entry) => (entry.kind === "row" && entry.lookup?.keys) || []);
    const shapes = [...new Map(keys.map((key) => [listColumns(key), key])).values()];
    const byKey = select(`${TASKS},`, (root) =>
      or(
        shapes.map((key) =>
          batch.matches(
            key,
            (entry, c) => (entry.kind === "row" ? entry.lookup?.values.get(c) : undefined),
            "",
            root,
          ),
        ),
      ),
    );
    const byFilter = entries.flatMap((entry) =>
      entry.kind === "bulk" && entry.filter ? select("", entry.filter) : [],
    );
    return lockOnly(`select from ${batch.table}
      where (${columnsOf(alias, model.key)}) in (${[byKey, ...byFilter].join(" union all ")})
      ${inKeyOrder(batch, "no key update")}`);
  },
};

/** A step that learns nothing. Counting is what makes Postgres run the query to its end. */
export function lockOnly(query: string): string {
  return `select null::jsonb from (select count(*) from (${query}) _) _ where count >= 0`;
}
