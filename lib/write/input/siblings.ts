// What owned rows and links have in common: they come in lists, under a parent that they refer to.
import type { Column, ForeignKey, ManyToMany, Owned } from "../../model/graph.ts";
import { isPlainObject } from "../../model/plain-object.ts";
import { type Place, Ref, type Row, type Siblings, type Values } from "../changeset.ts";
import type { Entry } from "./entry.ts";
import { type Reader, touchedValues, within } from "./reader.ts";
import { keyValues } from "./save.ts";
import { type Gathered, gatherValues } from "./values.ts";

export function openSiblings(reader: Reader, parent: Row, through: Owned | ManyToMany): Siblings {
  const linking = through.kind === "manyToMany" ? through : undefined;
  const relation = through.kind === "manyToMany" ? through.links : through;
  const parentKey = keyTo(parent, relation.foreignKey);
  return { id: reader.nextId(), relation, linking, parent, parentKey, rows: [], removals: [] };
}

export function keyTo(row: Row, foreignKey: ForeignKey): Map<Column, Ref> {
  return new Map(foreignKey.pairs.map(([own, target]) => [own, new Ref(row, target)]));
}

/** Whether the parent may have children already. Those of a row that is kept as found are ignored. */
export function mayHaveStored({ parent }: Siblings): boolean {
  return (parent.lookup ?? parent.contested) !== undefined && parent.ifFound !== "keep";
}

/** Reads `[entries]` or `{ set: [entries] }`. */
export function readList(
  reader: Reader,
  siblings: Siblings,
  data: unknown,
  place: Place,
  readEntry: (data: unknown, place: Place) => void,
): void {
  const isSet = isPlainObject(data) && Object.keys(data).join() === "set";
  const list = isSet ? data.set : data;
  const at = isSet ? within(place, "set") : place;
  if (!Array.isArray(list)) {
    reader.report(at.path, "invalid_type", "Expected an array, or { set: [...] }.");
    return;
  }
  reader.admit(list.length, at);
  for (const [index, item] of list.entries()) readEntry(item, within(at, index));
  if (isSet) removeOthers(reader, siblings, place);
}

export function removeOthers(reader: Reader, siblings: Siblings, place: Place): void {
  if (mayHaveStored(siblings)) addRemoval(reader, siblings, place, undefined, false);
}

/** Removes the siblings that have the entry's values in `columns`. Its other fields are not read. */
export function removeEntry(
  reader: Reader,
  siblings: Siblings,
  entry: Entry,
  columns: readonly Column[],
  mustExist: boolean,
): void {
  const given: Gathered = { values: new Map(), references: [], agreements: [] };
  gatherValues(reader, entry, given, { placeOf: () => entry.place, only: columns });
  const match = keyValues(reader, entry, columns, given.values);
  addRemoval(reader, siblings, entry.place, match, mustExist);
}

function addRemoval(
  reader: Reader,
  siblings: Siblings,
  place: Place,
  match: Values | undefined,
  mustExist: boolean,
): void {
  const { target: model, onRemove } = siblings.relation;
  const touched = onRemove === "detach" ? touchedValues(model) : new Map();
  const removal = { id: reader.nextId(), model, place, siblings, touched, match, mustExist };
  reader.removals.push(removal);
  siblings.removals.push(removal);
}
