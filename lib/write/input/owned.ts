// An entry of a hasOne or a hasMany.
import { listColumns } from "../../model/graph.ts";
import type { Place, Siblings } from "../changeset.ts";
import { impliedValues } from "./declared-values.ts";
import { type Entry, gives, knows, openEntry } from "./entry.ts";
import { mayHaveStored, removeEntry, removeOthers } from "./lists.ts";
import type { Reader } from "./reader.ts";
import { NEW, type Policy, saveEntry } from "./save.ts";

const DIRECTIVES = ["_remove", "_ref"];

export function readChild(reader: Reader, siblings: Siblings, data: unknown, place: Place): void {
  const { relation, parent, parentKey, parentValues } = siblings;
  const { target, kind, matchBy, adopt } = relation;
  const implied = impliedValues(reader.call.access, relation, parentValues);
  const setting = { siblings, nestedKey: parentKey, implied, directives: DIRECTIVES };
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
    if (adopt) for (const [column, value] of parentKey) row.values.set(column, value);
    if (kind === "hasOne") removeOthers(reader, siblings, place);
  } else if (match && mayHaveStored(parent)) {
    saveEntry(reader, entry, {
      ...NEW,
      lookup: { keys: [match], by: "match", lock: lockFor(entry) },
    });
  } else {
    saveEntry(reader, entry, NEW);
  }
}

/**
 * An entry that names its row by primary key. It may create the row unless the key is generated.
 */
export function keyedPolicy({ parent, relation }: Siblings, entry: Entry): Policy {
  const generated = hasGeneratedKey(entry);
  if (!generated && !mayHaveStored(parent) && !relation.adopt) return NEW;
  return {
    lookup: { keys: [entry.model.key], by: "key", lock: lockFor(entry) },
    ifFound: "update",
    ifMissing: generated ? "not_found" : "create",
  };
}

export function hasGeneratedKey({ model, fixed }: Entry): boolean {
  return model.key.some((column) => (column.generated || column.readOnly) && !fixed.has(column));
}

/** A row that may be changed is locked when it is found, so that what was checked stays true. */
export function lockFor({ place }: Entry): "no key update" | undefined {
  return place.frozenIfFound.length ? undefined : "no key update";
}
