import { integer, serial } from "drizzle-orm/pg-core";

export const id = () => serial().primaryKey();
export const optionalKeyTo = (table, onDelete) =>
  integer().references(() => table.id, { onDelete });
export const keyTo = (table, onDelete) => optionalKeyTo(table, onDelete).notNull();
