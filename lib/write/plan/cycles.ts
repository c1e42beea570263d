// With `_ref`, new rows may wait for each other's keys. Some are then inserted without, and
// connected after.
import { invalid, type KinError, type Path, tooLarge } from "../../errors.ts";
import { type Column, type Model, reachable } from "../../model/graph.ts";
import { type Changeset, Ref, type Row, setInitial } from "../changeset.ts";

/** Each link of a chain is a step, so a long one is cut like a cycle. */
const LONGEST_CHAIN_KEPT = 16;
const LONGEST_CHAIN = 100;

type Waits = Map<Row, Map<Row, [Column, Ref][]>>;

export function cycleError(path: Path): KinError {
  return invalid(
    path,
    "cycle",
    "New rows need each other's keys in a circle, and none of those may start as null.",
  );
}

export function breakCycles({ rows, tangled }: Changeset): void {
  if (!tangled) return;
  const waits: Waits = new Map(
    rows.filter((row) => row.ifMissing === "create").map((row) => [row, new Map()]),
  );
  for (const [row, targets] of waits) {
    for (const [column, value] of new Map([...row.values, ...row.initial])) {
      if (value instanceof Ref && waits.has(value.row))
        targets.set(value.row, [...(targets.get(value.row) ?? []), [column, value]]);
    }
  }

  // A child's key to its parent is the last to be put off, since triggers and checks count on it.
  const reach = new Map<Model, Set<Model>>();
  for (const spareParents of [true, false]) {
    const { stuck } = peel(waits, LONGEST_CHAIN_KEPT);
    for (const row of stuck) {
      for (const [target, refs] of waits.get(row) ?? []) {
        if (!reach.has(target.model))
          reach.set(
            target.model,
            reachable(target.model, () => true),
          );
        const circular = stuck.has(target) && reach.get(target.model)?.has(row.model);
        if (!circular || !refs.every(([column]) => canWait(row, column, spareParents))) continue;
        row.late = new Map([...row.late, ...refs]);
        for (const [column] of refs) setInitial(row, column, null);
        waits.get(row)?.delete(target);
      }
    }
  }

  const { stuck, blocked } = peel(waits, LONGEST_CHAIN);
  const [first] = stuck;
  if (!first) return;
  throw blocked
    ? cycleError(first.place.path)
    : tooLarge(first.place.path, `A chain of required keys may be ${LONGEST_CHAIN} rows long.`);
}

function canWait(row: Row, column: Column, spareParents: boolean): boolean {
  const identifies = row.model.key.includes(column) || row.contested?.includes(column);
  return column.nullable && !identifies && !(spareParents && row.fixed.has(column));
}

/**
 * The rows that are still waiting after so many rounds of inserts, and whether more would not help.
 */
function peel(waits: Waits, rounds: number): { stuck: Set<Row>; blocked: boolean } {
  let stuck = new Set(waits.keys());
  for (let round = 0; round < rounds; round++) {
    const before = stuck;
    stuck = new Set(
      [...before].filter((row) =>
        [...(waits.get(row)?.keys() ?? [])].some((target) => before.has(target)),
      ),
    );
    if (stuck.size === before.size) return { stuck, blocked: true };
  }
  return { stuck, blocked: false };
}
