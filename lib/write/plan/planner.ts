import type { Access } from "../../access/access.ts";
import type { Changeset, Removal, Row } from "../changeset.ts";
import { fact } from "../steps/facts.ts";
import { type Condition, type Moment, Schedule } from "./schedule.ts";

export interface Planner {
  readonly access: Access;
  readonly changeset: Changeset;
  readonly schedule: Schedule;
  readonly moments: Map<unknown, Map<object, Moment>>;
}

export function createPlanner(access: Access, changeset: Changeset): Planner {
  return { access, changeset, schedule: new Schedule(access), moments: new Map() };
}

/** Schedules something for an entry when it is first asked for, and tells when it will be done. */
export type Stage<E> = (planner: Planner, entry: E) => Moment;

export function stage<E extends object>(schedule: Stage<E>): Stage<E> {
  return (planner, entry) => {
    const known = planner.moments.get(schedule) ?? new Map<object, Moment>();
    planner.moments.set(schedule, known);
    const at = known.get(entry) ?? schedule(planner, entry);
    known.set(entry, at);
    return at;
  };
}

/** Adds to a condition that the entry is not one to ignore. */
export function active(entry: Row | Removal, condition: Condition = {}): Condition {
  const ignored = entry.place.ignoredIfFound.map((row) => fact(row, "found"));
  return ignored.length
    ? { ...condition, unless: [...(condition.unless ?? []), ...ignored] }
    : condition;
}

/** Entries of two relations need different SQL, even if they are of one model. */
export function listVariant({ siblings, place }: Row | Removal): string {
  const relation = siblings ? `${siblings.parent.model.order}.${siblings.relation.name}` : "";
  return `${relation} ${place.frozenIfFound.length > 0}`;
}
