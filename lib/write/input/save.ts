// Turns an entry into a row, once its relation has said how to treat it.
import type { Issue } from "../../errors.ts";
import { type BelongsTo, type Column, sameColumns } from "../../model/graph.ts";
import { own } from "../../model/plain-object.ts";
import { notFound } from "../../read/queries.ts";
import type { Lookup, Place, Row, Value, Values } from "../changeset.ts";
import { type Entry, readField } from "./entry.ts";
import { readManyToMany } from "./links.ts";
import { readOwned } from "./owned.ts";
import { defaultValue, type Reader, touchedValues } from "./reader.ts";
import { gatherValues } from "./values.ts";

export interface Policy {
  /** Without `values`, they are the entry's own. */
  readonly lookup?: Omit<Lookup, "values" | "agreeing"> & Partial<Lookup>;
  readonly ifFound: Row["ifFound"];
  readonly ifMissing: Row["ifMissing"] | "not_found";
  readonly contested?: readonly Column[] | undefined;
  readonly communal?: boolean;
}

export function saveEntry(reader: Reader, entry: Entry, policy: Policy): Row {
  const { model, place } = entry;
  const { lookup, ifFound, ifMissing } = policy;
  const row: Row = {
    id: reader.nextId(),
    model,
    place,
    fieldPath: entry.fieldPath,
    siblings: entry.siblings,
    lookup: undefined,
    ifFound,
    ifMissing:
      ifMissing === "not_found" ? { code: ifMissing, issues: [notFound(place.path)] } : ifMissing,
    contested: policy.contested,
    communal: policy.communal ?? false,
    values: new Map(),
    initial: new Map(entry.fixed),
    fixed: entry.fixed,
    touched:
      (lookup ?? policy.contested) && ifFound === "update" ? touchedValues(model) : new Map(),
    references: [],
    agreements: [],
    referenced: false,
  };
  reader.rows.push(row);
  entry.siblings?.rows.push(row);

  // A related row that is part of the key is needed to find this one, so it cannot depend on that.
  const below = placeBelow(row);
  const keyColumns = lookup?.keys.flat() ?? [];
  const placeOf = ({ foreignKey }: BelongsTo): Place =>
    foreignKey.columns.some((column) => keyColumns.includes(column) && !entry.fixed.has(column))
      ? place
      : below;
  gatherValues(reader, entry, row, { placeOf });

  if (lookup) row.lookup = completeLookup(reader, entry, row, lookup);
  if (row.ifMissing === "create") prepareCreation(reader, row);

  for (const relation of model.relations.values()) {
    const data = own(entry.data, relation.name);
    if (data === undefined || relation.kind === "belongsTo") continue;
    const at = { ...below, path: [...entry.fieldPath, relation.name], level: place.level + 1 };
    if (relation.kind === "manyToMany") readManyToMany(reader, row, relation, data, at);
    else readOwned(reader, row, relation, data, at);
  }
  return row;
}

/** What the entry has for each column of a key, whether or not it may write that column. */
export function keyValues(
  reader: Reader,
  entry: Entry,
  columns: readonly Column[],
  values: Values,
): Values {
  // A row of another tenant may be in scope, so a primary key is taken as sent, stamped part too.
  const asSent = sameColumns(columns, entry.model.key);
  const valueFor = (column: Column): Value => {
    for (const source of [entry.nestedKey, values]) {
      if (source.has(column)) return source.get(column) ?? null;
    }
    const stamp = entry.fixed.get(column);
    const sent = stamp === undefined || asSent ? readField(reader, entry, column) : undefined;
    if (sent !== undefined || stamp !== undefined) return sent ?? stamp ?? null;
    const { constantDefault } = column;
    return constantDefault === undefined
      ? null
      : defaultValue(entry.model, column, constantDefault);
  };
  return new Map(columns.map((column) => [column, valueFor(column)]));
}

function placeBelow(row: Row): Place {
  const { place, ifFound } = row;
  if (ifFound === "keep") return { ...place, ignoredIfFound: [...place.ignoredIfFound, row] };
  if (ifFound === "verify") return { ...place, frozenIfFound: [...place.frozenIfFound, row] };
  return place;
}

function completeLookup(
  reader: Reader,
  entry: Entry,
  row: Row,
  lookup: NonNullable<Policy["lookup"]>,
): Lookup {
  const columns = [...new Set(lookup.keys.flat())];
  const agreeing = lookup.agreeing ?? columns;
  if (lookup.values) return { ...lookup, values: lookup.values, agreeing };

  const values = keyValues(reader, entry, columns, row.values);
  for (const [column, value] of values) {
    if (column.readOnly || row.initial.has(column)) continue;
    // The row has these values by being found, so there is nothing to compare.
    if (lookup.by === "key") row.values.delete(column);
    if (!row.values.has(column)) row.initial.set(column, value);
  }
  return { ...lookup, values, agreeing };
}

/** Missing values are an error now if the row is certainly new, or else once it proves to be. */
function prepareCreation(reader: Reader, row: Row): void {
  const issues: Issue[] = [];
  for (const column of row.model.columns.values()) {
    if (row.values.has(column) || row.initial.has(column) || column.readOnly) continue;
    if (column.onInsert) {
      row.initial.set(column, defaultValue(row.model, column, column.onInsert()));
    } else if (!column.nullable && !column.hasDefault) {
      issues.push({
        path: [...row.fieldPath, column.key],
        code: "required",
        message: "Is required.",
      });
    }
  }
  if (!row.lookup) for (const { path, code, message } of issues) reader.report(path, code, message);
  else if (issues.length) row.ifMissing = { code: "invalid", issues };
}
