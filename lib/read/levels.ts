// The children of all the rows of a list are read by one scan, and handed to their parents here.
import { type DirectRelation, isList, ownedPart } from "../model/graph.ts";
import { isPlainKey } from "../sql/cast.ts";
import { selectValue } from "../sql/decode.ts";
import { columnOf } from "../sql/quote.ts";
import type { AliasedRow } from "../sql/viewer.ts";
import type { Selection } from "./json.ts";
import { type Columns, type List, rowsBetween } from "./list.ts";

/**
 * `rows` and `order` are those of the `children` of the row called `parent`. Undefined if they depend
 * on more of it than a plain key, and so must be asked for parent by parent.
 */
export function byLevel<T>(
  relation: DirectRelation,
  parent: string,
  child: AliasedRow,
  children: List<T>,
  rows: string,
  order: string,
): Selection<T[]>["inList"] {
  const [pair, second] = isList(relation) ? ownedPart(relation).foreignKey.pairs : [];
  if (!pair?.every(isPlainKey) || second) return undefined;
  const own = { column: pair[0], sql: columnOf((child.link ?? child).alias, pair[0]) };
  const key = { column: pair[1], sql: columnOf(parent, pair[1]) };
  const rest = `${rows} order by ${own.sql}, ${order}`;
  const join = `${own.sql} = ${key.sql}`;
  if (!rest.includes(join) || rest.indexOf(`${parent}.`) !== rest.lastIndexOf(`${parent}.`))
    return undefined;

  return (parents) => {
    const keyIndex = parents.column(selectValue(key));
    const ownIndex = children.column(selectValue(own));
    const isChild = `${own.sql} = any(${parents.all("array_agg", key.sql)})`;
    const index = parents.part(children.select(rest.replace(join, () => isChild)).sql);
    return (json) => {
      const level = json[index] as Columns;
      const [runs, childAt] = [runsOf(level[ownIndex] ?? []), children.read(level)];
      return (row) => {
        const run = runs.get(String(json[keyIndex]?.[row]));
        return run ? rowsBetween(run.start, run.end, childAt) : [];
      };
    };
  };
}

/** Where each value starts and ends in a sorted column. */
function runsOf(column: readonly unknown[]): Map<string, { start: number; end: number }> {
  const runs = new Map<string, { start: number; end: number }>();
  for (let start = 0, end = 1; start < column.length; end++) {
    if (column[end] === column[start]) continue;
    runs.set(String(column[start]), { start, end });
    start = end;
  }
  return runs;
}
