import type { Row } from "../changeset.ts";
import type { Batch } from "./batch.ts";
import { factSql, type Learned } from "./facts.ts";

export interface Keys {
  /** For a select list or a `returning`. */
  readonly selected: string;
  readonly names: readonly string[];
  /** The facts to learn from those, for the entry whose id is the SQL expression `id`. */
  facts(id: string): Learned[];
}

/** The key of a step's rows, and any other columns of theirs that later steps want. */
export function keysOf(batch: Batch<Row>): Keys {
  const { key } = batch.model;
  const others = batch.columnsWith(
    (row, column) => !key.includes(column) && row.wanted.includes(column),
  );
  const columns = [...key, ...others];
  const names = columns.map((_, index) => `key${index}`);
  return {
    selected: columns
      .map((column, at) => `${batch.stored(column)}::text as ${names[at]}`)
      .join(", "),
    names,
    facts: (id) =>
      columns.map((column, at) => ({
        name: factSql(id, column),
        value: names[at],
        where: column.nullable ? `${names[at]} is not null` : undefined,
      })),
  };
}
