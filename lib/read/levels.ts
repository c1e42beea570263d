// The children of all the rows of a list are read by one scan, and handed to their parents here.
import { type DirectRelation, isList, ownedPart } from "../model/graph.ts";
import { selectValue } from "../sql/decode.ts";
import { columnOf } from "../sql/quote.ts";
import type { AliasedRow } from "../sql/viewer.ts";
import type { Selection } from "./json.ts";
import { type Columns, List, rowsBetween } from "./list.ts";

/** Types whose values are equal just if their text is. A collation could make that untrue of text. */
const PLAIN_KEY = /^((small|big)?(int|serial)|integer|uuid)$/;

/**
 * `rows` and `order` are those of the children of the row called `parent`. Undefined if they depend
 * on more of it than a plain key, and so must be asked for parent by parent.
 */
export function byLevel<T>(
  relation: DirectRelation,
  parent: string,
  child: AliasedRow,
  selection: Selection<T>,
  rows: string,
  order: string,
): Selection<T[]>["inList"] {
  const [pair, second] = isList(relation) ? ownedPart(relation).foreignKey.pairs : [];
  if (!pair || second || !pair.every(({ type }) => PLAIN_KEY.test(type.declared) && !type.isArray))
    return undefined;
  const own = { column: pair[0], sql: columnOf((child.link ?? child).alias, pair[0]) };
  const key = { column: pair[1], sql: columnOf(parent, pair[1]) };
  const rest = `${rows} order by ${own.sql}, ${order}`;
  const [before, after, again] = rest.split(`${own.sql} = ${key.sql}`);
  if (after === undefined || again || (before + after).includes(`${parent}.`)) return undefined;

  return (parents) => {
    const children = new List();
    const [keyIndex, ownIndex] = [
      parents.column(selectValue(key)),
      children.column(selectValue(own)),
    ];
    const read = children.add(selection);
    const isChild = `${own.sql} = any(${parents.all("array_agg", key.sql)})`;
    const index = parents.part(children.sql(before + isChild + after));
    return (json) => {
      const level = json[index] as Columns;
      const [runs, childAt] = [runsOf(level[ownIndex] ?? []), read(level)];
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
