// What owned rows and links have in common: they come in lists, under a parent that they refer to.
import { is, SQL } from "drizzle-orm";
import {
  type Column,
  clearable,
  isList,
  type ManyToMany,
  type Owned,
  ownedPart,
} from "../../model/graph.ts";
import { isPlainObject, own } from "../../model/plain-object.ts";
import { NONE, plus, young, youngList } from "../allocation.ts";
import {
  type Bulk,
  initialValue,
  mayBeStored,
  type Place,
  type Row,
  type Siblings,
  type Value,
  type Values,
} from "../changeset.ts";
import { NO_VALUES, parentColumnsOf, touchedValues } from "./declared-values.ts";
import type { Entry } from "./entry.ts";
import { arePairs, readLink } from "./links.ts";
import { readChild } from "./owned.ts";
import { ignoringIfFound, placed, type Reader, within } from "./reader.ts";
import { namingValues } from "./save.ts";
import { keyTo } from "./values.ts";

/**
 * Reads what the entry, and its model's defaults, give for each relation whose rows refer to it.
 */
export function readLists(reader: Reader, entry: Entry, parent: Row, below: Place): void {
  for (const relation of entry.model.relations.values()) {
    if (!isList(relation)) continue;
    const data = own(entry.data, relation.name);
    const isSet =
      relation.kind !== "hasOne" && isPlainObject(data) && Object.keys(data).join() === "set";
    // A list adds to the default entries. A set, or a hasOne, takes their place.
    const replaced = isSet || (relation.kind === "hasOne" && data !== undefined);
    const defaults =
      parent.ifMissing === "create" && !replaced ? own(entry.defaults, relation.name) : undefined;
    if (data === undefined && defaults === undefined) continue;

    const place = placed(below, plus(entry.fieldPath, relation.name), below.level + 1);
    const siblings = openSiblings(reader, parent, relation, place, isSet);
    if (defaults !== undefined) {
      const at = within(place, "defaults");
      readEntries(
        reader,
        siblings,
        defaults,
        mayBeStored(parent) ? ignoringIfFound(at, parent) : at,
      );
    }
    if (isSet) {
      readEntries(reader, siblings, data.set, within(place, "set"));
      removeOthers(reader, siblings, place);
    } else if (data !== undefined) {
      readEntries(reader, siblings, data, place);
    }
  }
}

/**
 * Whether the parent may have children already. Those of a row that is kept as found are ignored.
 */
export function mayHaveStored(parent: Row): boolean {
  return mayBeStored(parent) && parent.ifFound !== "keep";
}

export function removeOthers(reader: Reader, siblings: Siblings, place: Place): void {
  if (mayHaveStored(siblings.parent)) addRemoval(reader, siblings, place, {});
}

/** Removes the siblings that have the entry's values in `columns`. */
export function removeEntry(
  reader: Reader,
  siblings: Siblings,
  entry: Entry,
  columns: readonly Column[],
  mustExist: boolean,
): void {
  addRemoval(reader, siblings, entry.place, {
    match: namingValues(reader, entry, columns),
    mustExist,
  });
}

function openSiblings(
  reader: Reader,
  parent: Row,
  through: Owned | ManyToMany,
  place: Place,
  isSet: boolean,
): Siblings {
  const relation = ownedPart(through);
  const columns = parentColumnsOf(reader.call.access, through);
  const siblings = young<Siblings>({
    id: reader.nextId(),
    relation,
    linking: through.kind === "manyToMany" ? through : undefined,
    parent,
    parentKey: keyTo(reader, parent, relation.foreignKey),
    parentValues: columns.length ? valuesOf(reader, parent, columns) : NO_VALUES,
    whole: isSet || !mayHaveStored(parent),
    arePairs:
      through.kind === "manyToMany" &&
      mayHaveStored(parent) &&
      arePairs(reader, through, place, isSet),
    rows: youngList(),
    removals: youngList(),
  });
  parent.lists = plus(parent.lists, siblings);
  return siblings;
}

function valuesOf(reader: Reader, row: Row, columns: readonly Column[]): Values {
  const valueFor = (column: Column): Value => {
    const known = mayHaveStored(row) ? row.values.get(column) : initialValue(row, column);
    return known === undefined || is(known, SQL) ? reader.refTo(row, column) : known;
  };
  return new Map(columns.map((column) => [column, valueFor(column)]));
}

function readEntries(reader: Reader, siblings: Siblings, data: unknown, place: Place): void {
  const { relation, linking } = siblings;
  if (relation.kind === "hasOne" && data === null) {
    removeOthers(reader, siblings, place);
  } else if (relation.kind === "hasOne") {
    reader.admit(1, place);
    readChild(reader, siblings, data, place);
  } else if (Array.isArray(data)) {
    reader.admit(data.length, place);
    for (let at = 0; at < data.length; at++) {
      if (linking) readLink(reader, siblings, linking, data[at], within(place, at));
      else readChild(reader, siblings, data[at], within(place, at));
    }
  } else {
    reader.report(place.path, "invalid_type", "Expected an array, or { set: [...] }.");
  }
}

function addRemoval(
  reader: Reader,
  siblings: Siblings,
  place: Place,
  which: { match?: Values; mustExist?: boolean },
): void {
  const { target: model, foreignKey, onRemove } = siblings.relation;
  const deletes = onRemove === "delete";
  const removal: Bulk = {
    kind: "bulk",
    id: reader.nextId(),
    write: reader.write,
    model,
    place,
    fieldPath: place.path,
    siblings,
    deletes,
    match: which.match,
    mustExist: which.mustExist,
    values: new Map(deletes ? [] : clearable(model, foreignKey).map((column) => [column, null])),
    initial: new Map(),
    fixed: siblings.parentKey,
    touched: deletes ? NO_VALUES : touchedValues(model),
    references: NONE,
    agreements: NONE,
  };
  reader.bulks.push(removal);
  siblings.removals.push(removal);
}
