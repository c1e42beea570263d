// Entries of hasOne and hasMany.
import { type Column, listColumns, type Owned } from "../../model/graph.ts";
import { initialValue, type Place, type Row, type Siblings } from "../changeset.ts";
import { type Entry, gives, knows, openEntry } from "./entry.ts";
import type { Reader } from "./reader.ts";
import { type Policy, saveEntry } from "./save.ts";
import { mayHaveStored, openSiblings, readList, removeEntry, removeOthers } from "./siblings.ts";

export function readOwned(
  reader: Reader,
  parent: Row,
  relation: Owned,
  data: unknown,
  place: Place,
): void {
  const siblings = openSiblings(reader, parent, relation);
  const read = (item: unknown, at: Place): void => readChild(reader, siblings, item, at);
  if (relation.kind === "hasMany") {
    readList(reader, siblings, data, place, read);
    if (relation.matchBy) refuseTwins(reader, siblings, relation.matchBy);
  } else if (data === null) {
    removeOthers(reader, siblings, place);
  } else {
    reader.admit(1, place);
    read(data, place);
  }
}

/** An entry that names its row by primary key. It may create the row unless the key is generated. */
export function keyedPolicy(siblings: Siblings, entry: Entry): Policy {
  const { key } = entry.model;
  const generated = key.some((column) => column.generated && !entry.fixed.has(column));
  if (!generated && !mayHaveStored(siblings) && !siblings.relation.adopt) return NEW;
  return {
    lookup: { keys: [key], by: "key", lock: lockFor(entry) },
    ifFound: "update",
    ifMissing: generated ? "not_found" : "create",
  };
}

export const NEW: Policy = { ifFound: "update", ifMissing: "create" };

/** A row that may be changed is locked when it is found, so that what was checked stays true. */
export function lockFor({ place }: Entry): "no key update" | undefined {
  return place.frozenIfFound.length ? undefined : "no key update";
}

function readChild(reader: Reader, siblings: Siblings, data: unknown, place: Place): void {
  const { target, kind, matchBy, adopt } = siblings.relation;
  const setting = { siblings, nestedKey: siblings.parentKey, directives: ["_remove"] };
  const entry = openEntry(reader, target, data, place, setting);
  if (!entry) return;

  const keyed = target.key.every((column) => knows(entry, column));
  const match = kind === "hasOne" ? [] : matchBy?.every((c) => knows(entry, c)) && matchBy;

  if (entry.remove) {
    if (keyed && target.key.some((c) => kind === "hasMany" || gives(entry, c))) {
      removeEntry(reader, siblings, entry, target.key, true);
    } else if (kind === "hasOne") {
      removeOthers(reader, siblings, place);
    } else if (match) {
      removeEntry(reader, siblings, entry, match, true);
    } else {
      reader.report(
        place.path,
        "required",
        `Name the row to remove by ${listColumns(target.key)}.`,
      );
    }
  } else if (keyed) {
    const row = saveEntry(reader, entry, keyedPolicy(siblings, entry));
    if (adopt) for (const [column, value] of siblings.parentKey) row.values.set(column, value);
    if (kind === "hasOne") removeOthers(reader, siblings, place);
  } else if (match && mayHaveStored(siblings)) {
    const lookup = { keys: [match], by: "match", lock: lockFor(entry) } as const;
    saveEntry(reader, entry, { ...NEW, lookup });
  } else {
    saveEntry(reader, entry, NEW);
  }
}

/** Two entries that `matchBy` cannot tell apart would make rows that it can never match again. */
function refuseTwins(reader: Reader, { rows }: Siblings, matchBy: readonly Column[]): void {
  const seen = new Set<string>();
  for (const row of rows) {
    const values = matchBy.filter((c) => !row.fixed.has(c)).map((c) => initialValue(row, c));
    if (row.lookup?.by === "key" || !values.every((value) => typeof value === "string")) continue;
    const text = JSON.stringify(values);
    if (seen.has(text)) {
      reader.report(
        row.place.path,
        "duplicate",
        `An earlier entry has the same ${listColumns(matchBy)}.`,
      );
    }
    seen.add(text);
  }
}
