import type { PgDatabase, PgQueryResultHKT } from "drizzle-orm/pg-core";

/** The service's database, on whichever driver an entry chooses. */
export type Database = PgDatabase<PgQueryResultHKT>;

/** Every driver must be opened with this, to match the migrations. */
export const casing = "snake_case";
