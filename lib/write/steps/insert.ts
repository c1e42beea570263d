import type { Column } from "../../model/graph.ts";
import { and, notExists, or, TRUE } from "../../sql/logic.ts";
import { columnOf, identifier, tableName } from "../../sql/quote.ts";
import { initialValue, type Row } from "../changeset.ts";
import { type Batch, ID, orElse } from "./batch.ts";
import { factSql, keyFacts, learn, selectKeys } from "./facts.ts";
import type { Step } from "./step.ts";
import { needsScopeCheck } from "./verify.ts";

const NUMBERED_TASKS = "unnest($1) with ordinality as _(_task, _position)";

/**
 * Inserts rows in the order of the input. Postgres returns them in that order too, which a test
 * pins. If a trigger skipped one they could not be matched up, so the step then fails.
 */
export const insert: Step<Row> = {
  name: "insert",
  sql(batch, access) {
    const { model, alias, entries } = batch;
    const { columns, values } = newValues(batch);
    const made = `made as (
      ${insertInto(batch, columns)} select ${values.join(", ")} from ${NUMBERED_TASKS} order by _position
      returning ${selectKeys(model, alias)})`;
    const short = "case when count(key0) < cardinality($1) then '{}'::jsonb end";
    if (!entries.some((row) => row.referenced || needsScopeCheck(row, access))) {
      return `with ${made} select null::jsonb, ${short} from made`;
    }
    const keys = model.referenced.map((_, index) => `key${index}`);
    const lists = keys.map((key) => `array(select ${key} from made)`);
    return `with ${made} select ${createdFacts(batch, ID)}, ${short}
      from unnest($1, ${lists.join(", ")}) as _(_task, ${keys.join(", ")})`;
  },
};

/**
 * Inserts the rows that nobody else has. One per key, and sorted, so that two writers of the same
 * new rows wait in turn instead of deadlocking. `findRival` finds the rest.
 */
export const insertContested: Step<Row> = {
  name: "insert contested",
  sql(batch) {
    const { model, alias, first } = batch;
    const key = first.contested ?? [];
    const { columns, values } = newValues(batch);
    const wanted = (column: Column): string => `wanted.value${columns.indexOf(column)}`;
    const same = (stored: (column: Column) => string): string =>
      and(
        key.map((column) => {
          const mayBeNull = batch.entries.some((row) => initialValue(row, column) === null);
          const bothNull = `${stored(column)} is null and ${wanted(column)} is null`;
          return or([`${stored(column)} = ${wanted(column)}`, ...(mayBeNull ? [bothNull] : [])]);
        }),
      );
    const sorted = key.map(wanted).join(", ");

    // A join table without any key has no constraint to lean on, only the lock on the parent.
    const constrained = model.uniqueKeys.some((unique) =>
      unique.columns.every((c) => key.includes(c)),
    );
    const isNew = constrained
      ? TRUE
      : notExists(
          batch.table,
          same((c) => columnOf(alias, c)),
        );
    const onConflict = constrained ? `on conflict (${names(key)}) do nothing` : "";
    return `with wanted as materialized (
        select distinct on (${sorted}) * from (
          select ${ID} as id, _position, ${values.map((v, index) => `${v} as value${index}`).join(", ")}
          from ${NUMBERED_TASKS}) wanted
        order by ${sorted}, _position),
      made as (
        ${insertInto(batch, columns)} select ${columns.map(wanted).join(", ")} from wanted
        where ${isNew} order by ${sorted} ${onConflict}
        returning ${selectKeys(model, alias)}, ${key.map((c, index) => `${columnOf(alias, c)} as value${index}`).join(", ")})
      select ${createdFacts(batch, "id")} from made, wanted
      where ${same((column) => `made.value${key.indexOf(column)}`)}`;
  },
};

/** One list of columns serves all rows: a row that omits one gets its default. */
function newValues(batch: Batch<Row>): { columns: Column[]; values: string[] } {
  const columns = batch.columnsWith((row, column) => initialValue(row, column) !== undefined);
  const values = columns.map((column) =>
    orElse(
      batch.slot(column, (row) => initialValue(row, column)),
      () => batch.defaultOf(column),
    ),
  );
  return { columns, values };
}

function insertInto({ model, alias }: Batch<Row>, columns: readonly Column[]): string {
  return `insert into ${tableName(model)} as ${alias} ${columns.length ? `(${names(columns)})` : ""}`;
}

function names(columns: readonly Column[]): string {
  return columns.map((column) => identifier(column.name)).join(", ");
}

function createdFacts(batch: Batch<Row>, id: string): string {
  return learn([...keyFacts(batch.model, id), { name: factSql(id, "written") }]);
}
