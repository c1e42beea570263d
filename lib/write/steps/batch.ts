import type { Column, Model } from "../../model/graph.ts";
import { castStored } from "../../sql/cast.ts";
import type { Compiler } from "../../sql/compiler.ts";
import { and, FALSE, or, TRUE } from "../../sql/logic.ts";
import { columnOf, label, tableName } from "../../sql/quote.ts";
import { Ref, type Removal, type Row, type Value } from "../changeset.ts";
import { factSql, keyFact } from "./facts.ts";

/** The JSON for one entry in one step. */
export type Task = Record<string, unknown>;

/** A step's tasks as a row source. Postgres knows an array's length, and plans for it. */
export const TASKS = "unnest($1) _task";
/** The id of the current task's entry. */
export const ID = "(_task->>'id')";

/** SQL for one value that each task may carry. */
export interface Slot {
  /** Cast to the column's type. Null where the task does not carry it. */
  readonly value: string;
  /** Whether the task carries it. */
  readonly given: string;
  /** Whether the task carries a null. */
  readonly isNull: string;
}

/** The entries of one step. It puts their values into tasks and gives the SQL that reads them. */
export class Batch<E extends Row | Removal> {
  readonly entries: readonly E[];
  readonly first: E;
  readonly model: Model;
  /** The model's table with `alias`, for a `from`. */
  readonly table: string;
  readonly alias: string;
  /** Markers in the SQL, each with the table and column whose default should replace it. */
  readonly defaults: Record<string, [table: string, column: string]> = {};
  readonly #tasks: readonly Task[];
  readonly #compiler: Compiler;

  constructor(entries: readonly E[], tasks: readonly Task[], compiler: Compiler) {
    this.entries = entries;
    this.first = entries[0] as E;
    this.model = this.first.model;
    this.alias = compiler.alias();
    this.table = `${tableName(this.model)} ${this.alias}`;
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

  /** A task holds text under `=name`, the name of a fact under `@name`, a choice of SQL under `!name`. */
  slot(column: Column, pick: (entry: E) => Value | undefined, name = column.key): Slot {
    const values = this.entries.map(pick);
    const fragments: string[] = [];
    const plain = this.#fill(`=${name}`, (_, at) => (isPlain(values[at]) ? values[at] : undefined));
    const refs = this.#fill(`@${name}`, (_, at) => {
      const value = values[at];
      return value instanceof Ref ? keyFact(value.row, value.column) : undefined;
    });
    const sql = this.#fill(`!${name}`, (_, at) => {
      const value = values[at];
      if (value === undefined || isPlain(value) || value instanceof Ref) return undefined;
      const text = this.#compiler.inlined(this.#compiler.expression(value));
      return fragments.includes(text) ? fragments.indexOf(text) : fragments.push(text) - 1;
    });

    const choices = fragments.map(
      (text, index) => `when '${index}' then ${castStored(text, column)}`,
    );
    const sources = [
      plain && castStored(`(_task->>${plain})`, column),
      refs && castStored(`($2->>(_task->>${refs}))`, column),
      sql && `case _task->>${sql} ${choices.join(" ")} end`,
    ].filter((source) => source !== undefined);
    const keys = [plain, refs, sql].filter((key) => key !== undefined);
    return {
      value:
        sources.length > 1
          ? `coalesce(${sources.join(", ")})`
          : (sources[0] ?? castStored("null", column)),
      given: values.includes(undefined) ? or(keys.map((key) => `_task ? ${key}`)) : TRUE,
      isNull: values.includes(null) ? `_task->${plain} = 'null'` : FALSE,
    };
  }

  /** Whether the row has these values. Null matches null; a value not yet known matches nothing. */
  matches(
    columns: readonly Column[],
    pick: (entry: E, column: Column) => Value | undefined,
    prefix = "",
  ): string {
    return and(
      columns.map((column) => {
        const { value, isNull } = this.slot(column, (e) => pick(e, column), prefix + column.key);
        const stored = columnOf(this.alias, column);
        return or([`${stored} = ${value}`, and([`${stored} is null`, isNull])]);
      }),
    );
  }

  /** Whether the row is the one that an earlier step found or created for the task's entry. */
  isOwnRow(): string {
    return and(
      this.model.key.map((column) => {
        const key = castStored(`($2->>(${factSql(ID, column)}))`, column);
        return `${columnOf(this.alias, column)} = ${key}`;
      }),
    );
  }

  /** The column's default, as the catalogue has it when the step runs. */
  defaultOf(column: Column): string {
    const marker = `/* default ${[...this.model.columns.values()].indexOf(column)} */`;
    this.defaults[marker] = [tableName(this.model), column.name];
    return castStored(`(${marker})`, column);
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

function isPlain(value: Value | undefined): value is string | null {
  return value === null || typeof value === "string";
}
