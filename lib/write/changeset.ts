// What an input asks for, checked and flattened. Whether a row exists is not known yet, so each
// says what should happen in either case.
import type { SQL } from "drizzle-orm";
import type { Issue, Path } from "../errors.ts";
import type { Column, ForeignKey, ManyToMany, Model, Owned } from "../model/graph.ts";

export interface Changeset {
  readonly root: Row;
  readonly rows: readonly Row[];
  readonly removals: readonly Removal[];
}

/** Text for Postgres, null, a column of another row of the write, or trusted SQL. */
export type Value = string | null | Ref | SQL;
export type Values = ReadonlyMap<Column, Value>;

export class Ref {
  readonly row: Row;
  readonly column: Column;

  constructor(row: Row, column: Column) {
    this.row = row;
    this.column = column;
    row.referenced = true;
  }
}

/** Where an entry stands, and what the shared rows above it allow. */
export interface Place {
  readonly path: Path;
  readonly level: number;
  /** The entry is ignored if one of these rows is found. */
  readonly ignoredIfFound: readonly Row[];
  /** The entry may change nothing if one of these rows is found. */
  readonly frozenIfFound: readonly Row[];
}

interface Entry {
  /** Unique in the changeset. */
  readonly id: number;
  readonly model: Model;
  readonly place: Place;
  /** The list that an owned row or a link is in. */
  readonly siblings: Siblings | undefined;
  /** What `$onUpdate` gives if the row changes. */
  readonly touched: Values;
}

export interface Row extends Entry {
  /** Where its fields are in the input: at its path, or in `_link`. */
  readonly fieldPath: Path;
  /** Undefined for a row that is certainly new. */
  lookup: Lookup | undefined;
  /** `keep` ignores `values`; `verify` refuses any that differ. */
  readonly ifFound: "update" | "verify" | "keep";
  ifMissing: "create" | "ignore" | Refusal;
  /** A unique key that another writer may be creating at the same time. */
  readonly contested: readonly Column[] | undefined;
  /** Anyone may create it, as long as it goes through `findOrCreateBy`. */
  readonly communal: boolean;
  readonly values: Map<Column, Value>;
  /** More values, for a new row only. */
  readonly initial: Map<Column, Value>;
  /** The columns that input has no say in: stamps, and the key to the parent. */
  readonly fixed: Values;
  readonly references: Reference[];
  readonly agreements: Agreement[];
  /** Whether another row needs its key. */
  referenced: boolean;
}

export interface Removal extends Entry {
  /** Undefined for every sibling that no entry of the list finds. */
  readonly match: Values | undefined;
  readonly mustExist: boolean;
}

export interface Refusal {
  readonly code: "invalid" | "not_found";
  readonly issues: readonly Issue[];
}

export interface Lookup {
  /** A row with all the values of any one key is found. An empty key finds the first sibling. */
  readonly keys: readonly (readonly Column[])[];
  readonly values: Values;
  /** Where there are several keys: the columns that the row must have right, whichever found it. */
  readonly agreeing: readonly Column[];
  /** `key` names one row; `match` takes a sibling that no other entry names. */
  readonly by: "key" | "match";
  readonly lock: "update" | "no key update" | "key share" | undefined;
}

/** The entries given for one relation of one parent. */
export interface Siblings {
  readonly id: number;
  readonly relation: Owned;
  /** Set if the siblings are this relation's join rows. */
  readonly linking: ManyToMany | undefined;
  readonly parent: Row;
  readonly parentKey: Values;
  readonly rows: Row[];
  readonly removals: Removal[];
}

/** A foreign key given as plain values, which must name a row in scope. */
export interface Reference {
  readonly foreignKey: ForeignKey;
  readonly path: Path;
  /** Where its relation was given as null, as a read shows a target that is out of scope. */
  readonly nullAt: Path | undefined;
}

/** A column that has a value of its own and gets another through a relation. */
export interface Agreement {
  readonly column: Column;
  readonly own: Value;
  readonly related: Ref;
}

/** The rows that some values wait for. */
export function referredRows(values: Iterable<Value | undefined>): Row[] {
  const rows: Row[] = [];
  for (const value of values) if (value instanceof Ref) rows.push(value.row);
  return rows;
}

/** What a column of a new row gets; undefined for its default. */
export function initialValue(row: Row, column: Column): Value | undefined {
  return (row.initial.has(column) ? row.initial : row.values).get(column);
}

export function disagreement(path: Path): Issue {
  return { path, code: "disagreement", message: "Is not the row that the foreign key names." };
}
