import { is, SQL } from "drizzle-orm";
import type { Column, Model } from "../../model/graph.ts";
import { castStored, equalsAsRead } from "../../sql/cast.ts";
import { type Compiler, onRow, selectsFrom } from "../../sql/compiler.ts";
import { and, FALSE, or, TRUE } from "../../sql/logic.ts";
import { columnOf, label, tableName } from "../../sql/quote.ts";
import { type Change, initialValue, isPlain, Position, Ref, type Value } from "../changeset.ts";
import { type Fact, fact, factSql, keyFact } from "./facts.ts";

/** The JSON for one entry in one step. */
export type Task = Record<string, unknown>;

/** A step's tasks as a row source. Postgres knows an array's length, and plans for it. */
export const TASKS = "unnest($1) _task";
export const NUMBERED_TASKS = "unnest($1) with ordinality as _(_task, _position)";
/** The id of the current task's entry. */
export const ID = "(_task->>'id')";

/** The select list of a step that learns nothing, and refuses the entry of each row it finds. */
export const REFUSE_ALL = `select null::jsonb, jsonb_object_agg(${ID}, true)`;

/** SQL for one value that each task may carry. */
export interface Slot {
  /** Cast to the column's type. Null where the task does not carry it. */
  readonly value: string;
  /** Whether the task carries it. */
  readonly given: string;
  /** Whether the task carries a null. */
  readonly isNull: string;
  /** Whether some task carries it as text from the input. */
  readonly fromInput: boolean;
}

/** The entries of one step. It puts their values into tasks and gives the SQL that reads them. */
export class Batch<E extends Change> {
  readonly entries: readonly E[];
  readonly first: E;
  readonly model: Model;
  /** The model's table with `alias`, for a `from`. */
  readonly table: string;
  readonly alias: string;
  /** One row for each stored row that the tasks stand for. See `isOwnRow`. */
  readonly source: string;
  /** Markers in the SQL, each with the table and column whose default should replace it. */
  readonly defaults: Record<string, [table: string, column: string]> = {};
  readonly #tasks: readonly Task[];
  readonly #compiler: Compiler;
  readonly #resolving = new Set<Column>();

  constructor(entries: readonly E[], tasks: readonly Task[], compiler: Compiler) {
    this.entries = entries;
    this.first = entries[0] as E;
    this.model = this.first.model;
    this.alias = compiler.alias();
    this.table = `${tableName(this.model)} ${this.alias}`;
    this.source = this.first.kind === "bulk" ? eachKey("targets", this.model) : TASKS;
    this.#tasks = tasks;
    this.#compiler = compiler;
  }

  /** The model's columns that some entry has a value for. */
  columnsWith(has: (entry: E, column: Column) => boolean): Column[] {
    const columns = [...this.model.columns.values()];
    return columns.filter((column) => this.entries.some((entry) => has(entry, column)));
  }

  /** A number that each task carries, as text. */
  number(name: string, pick: (entry: E) => number | undefined): string {
    this.#fill(name, pick);
    return `(_task->>${label(name)})`;
  }

  /**
   * A task holds text under `=name`, the name of a fact under `@name`, and a choice of SQL under
   * `!name`. In such SQL, the model's own columns stand for what `own` gives.
   */
  slot(
    column: Column,
    pick: (entry: E) => Value | undefined,
    name = column.key,
    own = this.stored,
  ): Slot {
    const values = this.entries.map(pick);
    const fragments = new Map<string, { index: number; text: string }>();
    const plain = this.#fill(`=${name}`, (_, at) => (isPlain(values[at]) ? values[at] : undefined));
    const refs = this.#fill(`@${name}`, (_, at) => factOf(values[at]));
    const sql = this.#fill(`!${name}`, (_, at) => {
      const value = values[at];
      if (typeof value !== "object" || !is(value, SQL)) return undefined;
      const text = `(${this.#compiler.fragment(value)})`;
      const whole = this.#compiler.inlined(text);
      if (!fragments.has(whole)) fragments.set(whole, { index: fragments.size, text });
      return fragments.get(whole)?.index;
    });

    const choices = Array.from(fragments.values(), ({ index, text }) => {
      const expression = selectsFrom(text, this.model) ? text : onRow(text, this.model, own);
      return `when '${index}' then ${castStored(expression, column)}`;
    });
    const sources = [
      plain && castStored(`(_task->>${plain})`, column),
      refs && castStored(`($2->>(_task->>${refs}))`, column),
      sql && `case _task->>${sql} ${choices.join(" ")} end`,
    ].filter((source) => source !== undefined);
    const keys = [plain, refs, sql].filter((key) => key !== undefined);
    const allNull = values.every((value) => value === null);
    return {
      value:
        sources.length > 1
          ? `coalesce(${sources.join(", ")})`
          : (sources[0] ?? castStored("null", column)),
      given: values.includes(undefined) ? or(keys.map((key) => `_task ? ${key}`)) : TRUE,
      isNull: allNull ? TRUE : values.includes(null) ? `_task->${plain} = 'null'` : FALSE,
      fromInput: plain !== undefined,
    };
  }

  readonly stored = (column: Column): string => columnOf(this.alias, column);

  /** What the entries give for a column of a stored row. */
  given(column: Column): Slot {
    return this.#resolve(
      column,
      (own) => this.slot(column, (entry) => entry.values.get(column), column.key, own),
      this.next,
      this.stored,
    );
  }

  /** A column of a stored row as it will be. */
  readonly next = (column: Column): string => orElse(this.given(column), () => this.stored(column));

  /** A column of a new row. Where its SQL names another column, `other` gives that. */
  initial(column: Column, other = (named: Column): string => this.initial(named)): string {
    const slot = (own: typeof other): Slot =>
      this.slot(column, (entry) => initialValue(entry, column), `+${column.key}`, own);
    return orElse(this.#resolve(column, slot, other, this.#defaultOf), () =>
      this.#defaultOf(column),
    );
  }

  /** Whether the row has these values. Null matches null; a value not yet known matches nothing. */
  matches(
    columns: readonly Column[],
    pick: (entry: E, column: Column) => Value | undefined,
    prefix = "",
    alias = this.alias,
  ): string {
    return and(
      columns.map((column) => {
        const { value, isNull, fromInput } = this.slot(
          column,
          (e) => pick(e, column),
          prefix + column.key,
        );
        const stored = columnOf(alias, column);
        const equal = fromInput ? equalsAsRead(stored, value, column) : `${stored} = ${value}`;
        return or([isNull === TRUE ? FALSE : equal, and([`${stored} is null`, isNull])]);
      }),
    );
  }

  /** Whether the row is one that an earlier step found or created for the task's entry. */
  isOwnRow(): string {
    if (this.first.kind === "bulk") return hasKey(this.model, this.alias);
    return and(
      this.model.key.map(
        (column) =>
          `${this.stored(column)} = ${castStored(`($2->>(${factSql(ID, column)}))`, column)}`,
      ),
    );
  }

  /** The column's default, as the catalogue has it when the step runs. */
  readonly #defaultOf = (column: Column): string => {
    const marker = `/* default ${[...this.model.columns.values()].indexOf(column)} */`;
    this.defaults[marker] = [tableName(this.model), column.name];
    return castStored(`(${marker})`, column);
  };

  /**
   * SQL for one column may name others, which may be SQL in turn. Where that loops, `last` ends it.
   */
  #resolve(
    column: Column,
    slot: (own: typeof this.stored) => Slot,
    own: typeof this.stored,
    last: typeof this.stored,
  ): Slot {
    this.#resolving.add(column);
    const resolved = slot((other) => (this.#resolving.has(other) ? last(other) : own(other)));
    this.#resolving.delete(column);
    return resolved;
  }

  /** Returns the key as SQL, if any task has it. */
  #fill(key: string, pick: (entry: E, index: number) => unknown): string | undefined {
    let used = false;
    for (const [index, entry] of this.entries.entries()) {
      const value = pick(entry, index);
      if (value === undefined) continue;
      (this.#tasks[index] as Task)[key] = value;
      used = true;
    }
    return used ? label(key) : undefined;
  }
}

/** The slot's value where a task carries it, and `fallback` elsewhere. */
export function orElse({ given, value }: Slot, fallback: () => string): string {
  if (given === TRUE) return value;
  return given === FALSE ? fallback() : `case when ${given} then ${value} else ${fallback()} end`;
}

/** A row's key as JSON, for a fact that lists keys. */
export function keyJson(model: Model, alias: string): string {
  return `jsonb_build_array(${model.key.map((column) => `${columnOf(alias, column)}::text`).join(", ")})`;
}

/** Each task with each key of the model that a fact lists for it, as `_key`. */
export function eachKey(name: Fact, { uniqueKeys }: Model): string {
  // It always holds. Without it Postgres expects a hundred keys for each task, and shuns the index.
  const few = uniqueKeys.length ? "jsonb_typeof(_key) = 'array'" : TRUE;
  return `${TASKS} join jsonb_array_elements($2->(${factSql(ID, name)})) _keys(_key) on ${few}`;
}

export function hasKey(model: Model, alias: string): string {
  return and(
    model.key.map(
      (column, at) => `${columnOf(alias, column)} = ${castStored(`(_key->>${at})`, column)}`,
    ),
  );
}

function factOf(value: Value | undefined): string | undefined {
  if (value instanceof Position) return fact(value.row, "position");
  return value instanceof Ref ? keyFact(value.row, value.column) : undefined;
}
