// The column values of an entry: its fields, and the keys that its `belongsTo` relations give.
import { unmodelledReference } from "../../model/build-scope.ts";
import { type BelongsTo, type Column, clearable } from "../../model/graph.ts";
import { isPlainObject, own } from "../../model/plain-object.ts";
import { disagreement, type Place, Ref, type Row, type Value } from "../changeset.ts";
import { type Entry, readField } from "./entry.ts";
import type { Reader } from "./reader.ts";
import { readShared } from "./shared.ts";

export type Gathered = Pick<Row, "values" | "references" | "agreements">;

export interface Gathering {
  readonly placeOf: (relation: BelongsTo) => Place;
  /** Read only these columns, and only look related rows up: the entry is to be removed. */
  readonly only?: readonly Column[];
}

export function gatherValues(reader: Reader, entry: Entry, into: Gathered, how: Gathering): void {
  const wanted = (column: Column): boolean =>
    !entry.fixed.has(column) && !column.readOnly && (how.only?.includes(column) ?? true);
  for (const column of entry.model.columns.values()) {
    const value = wanted(column) ? readField(reader, entry, column) : undefined;
    if (value !== undefined) into.values.set(column, value);
  }

  const nulled: BelongsTo[] = [];
  const linked: BelongsTo[] = [];
  for (const relation of entry.parents) {
    if (!relation.foreignKey.columns.some(wanted)) continue;
    const above = how.placeOf(relation);
    const place = { ...above, path: [...entry.fieldPath, relation.name], level: above.level + 1 };
    const data = entry.data[relation.name];
    if (data === null || (isPlainObject(data) && data._remove === true)) {
      if (!unlinkParent(reader, entry, into, relation)) nulled.push(relation);
      continue;
    }
    reader.admit(1, place);
    const parent = readShared(reader, relation, data, place, { linkOnly: how.only !== undefined });
    linkParent(entry, into, relation, parent);
    linked.push(relation);
  }
  if (!how.only) gatherReferences(reader, entry, into, linked, nulled);
}

function linkParent(entry: Entry, into: Gathered, relation: BelongsTo, parent?: Row): void {
  for (const [column, target] of relation.foreignKey.pairs) {
    const related = parent ? new Ref(parent, target) : "";
    const own = (entry.fixed.has(column) ? entry.fixed : into.values).get(column);
    if (own !== undefined && related) into.agreements.push({ column, own, related });
    if (!entry.fixed.has(column)) into.values.set(column, related);
  }
}

/** Returns false if the key's own fields stand, because they may name a row that is out of scope. */
function unlinkParent(reader: Reader, entry: Entry, into: Gathered, relation: BelongsTo): boolean {
  const { name, foreignKey, target } = relation;
  const path = [...entry.fieldPath, name];
  const free = foreignKey.columns.filter((column) => !entry.fixed.has(column));
  const columns = clearable(entry.model, foreignKey).filter((column) => free.includes(column));
  const isSet = (column: Column): boolean => (into.values.get(column) ?? null) !== null;

  if ((columns.length ? columns : free).every(isSet)) {
    if (entry.data[name] === null && reader.call.access.hides(target)) return false;
    const { code, message } = disagreement(path);
    reader.report(path, code, message);
  } else if (!columns.length) {
    reader.report(path, "required", "Must not be null.");
  }
  for (const column of columns.length ? columns : free) into.values.set(column, null);
  return true;
}

/** Notes each foreign key that input sets by plain values, where those could reach a hidden row. */
function gatherReferences(
  { call: { access } }: Reader,
  { model, data, fieldPath }: Entry,
  into: Gathered,
  linked: readonly BelongsTo[],
  nulled: readonly BelongsTo[],
): void {
  if (!access.restricted) return;
  for (const foreignKey of model.foreignKeys) {
    if (linked.some((relation) => relation.foreignKey === foreignKey)) continue;
    const values = foreignKey.columns.map((column): Value | undefined => into.values.get(column));
    if (values.includes(null) || values.every((value) => value === undefined)) continue;
    if (!foreignKey.target) throw unmodelledReference(model, foreignKey);
    if (!access.hides(foreignKey.target)) continue;

    const field = foreignKey.columns.findLast(
      (c) => into.values.has(c) && own(data, c.key) !== undefined,
    );
    const relation = nulled.find((candidate) => candidate.foreignKey === foreignKey);
    into.references.push({
      foreignKey,
      path: field ? [...fieldPath, field.key] : fieldPath,
      nullAt: relation && [...fieldPath, relation.name],
    });
  }
}
