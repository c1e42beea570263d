import { type SQL, sql } from "drizzle-orm";
import type { PgDialect } from "drizzle-orm/pg-core";
import type { Model } from "../model/graph.ts";
import { driverText } from "./encode.ts";
import { columnsOf, literal, tableName } from "./quote.ts";

/** NUL cannot occur in SQL, so it can mark where a value belongs. */
const PLACEHOLDER = /\0(\d+)\0/g;

/** The aliases and values of one call. Its SQL is plain text until `bound` or `inlined`. */
export class Compiler {
  readonly #dialect: PgDialect;
  readonly #values: unknown[] = [];
  #aliases = 0;

  constructor(dialect: PgDialect) {
    this.#dialect = dialect;
  }

  /** Numbered, so that no name can collide when Postgres cuts it to 63 bytes. */
  alias(): string {
    return `t${++this.#aliases}`;
  }

  /** A placeholder for text. The cast stops a driver from converting it by the column's type. */
  text(value: string | null): string {
    return `${this.#bind(value)}::text`;
  }

  /** A Drizzle fragment, in parentheses. The line break ends a trailing comment. */
  expression(fragment: SQL): string {
    const offset = this.#values.length;
    const dialect: PgDialect = Object.create(this.#dialect, {
      escapeParam: { value: (index: number) => `\0${offset + index}\0` },
    });
    const query = dialect.sqlToQuery(fragment);
    for (const value of query.params) this.#values.push(value);
    return `(${query.sql}${query.sql.includes("--") ? "\n" : ""})`;
  }

  /** A Drizzle fragment as a condition on the row of `model` that is called `alias`. */
  condition(fragment: SQL, model: Model, alias: string): string {
    const table = tableName(model);
    const text = this.expression(fragment);
    const parts = text.split(table);
    const onlyColumns = parts.every((part, index) =>
      index === 0 ? !part.endsWith(".") : part.startsWith(".") && !part.endsWith("."),
    );
    if (onlyColumns) return parts.join(alias);
    // It has a subquery on the same table, so let Postgres work out which name means what.
    const key = columnsOf(table, model.key);
    return `(${columnsOf(alias, model.key)}) in (select ${key} from ${table} where ${text})`;
  }

  /** A statement with its values as parameters. */
  bound(text: string): SQL {
    const chunks = text
      .split(PLACEHOLDER)
      .map((part, index) => (index % 2 ? sql.param(this.#values[Number(part)]) : sql.raw(part)));
    return sql.fromList(chunks);
  }

  /** A statement with its values as literals, for a step of a write. */
  inlined(text: string): string {
    return text.replace(PLACEHOLDER, (_, index) => literal(driverText(this.#values[index])));
  }

  #bind(value: unknown): string {
    return `\0${this.#values.push(value) - 1}\0`;
  }
}
