import { bigint, index, pgTable, text, timestamp, unique, uuid } from "drizzle-orm/pg-core";

const id = () => bigint({ mode: "number" }).primaryKey().generatedAlwaysAsIdentity();
const createdAt = () => timestamp({ withTimezone: true }).notNull().defaultNow();

export const organizations = pgTable("organizations", {
  id: uuid().primaryKey().defaultRandom(),
  name: text().notNull(),
  createdAt: createdAt(),
});

export const apiKeys = pgTable(
  "api_keys",
  {
    id: id(),
    organizationId: uuid()
      .notNull()
      .references(() => organizations.id, { onDelete: "cascade" }),
    /** SHA-256 of the key, which itself is shown once and never stored. */
    hash: text().notNull().unique(),
    createdAt: createdAt(),
  },
  (table) => [index().on(table.organizationId)],
);

export const regions = pgTable("regions", { id: id(), name: text().notNull().unique() });

export const cities = pgTable(
  "cities",
  {
    id: id(),
    regionId: bigint({ mode: "number" })
      .notNull()
      .references(() => regions.id),
    name: text().notNull(),
  },
  (table) => [unique("cities_region_id_name_unique").on(table.regionId, table.name)],
);

export const buildings = pgTable(
  "buildings",
  {
    id: id(),
    organizationId: uuid()
      .notNull()
      .references(() => organizations.id, { onDelete: "cascade" }),
    cityId: bigint({ mode: "number" })
      .notNull()
      .references(() => cities.id),
    name: text().notNull(),
    createdAt: createdAt(),
  },
  (table) => [index().on(table.organizationId), index().on(table.cityId)],
);

export const units = pgTable(
  "units",
  {
    id: id(),
    buildingId: bigint({ mode: "number" })
      .notNull()
      .references(() => buildings.id, { onDelete: "cascade" }),
    label: text().notNull(),
  },
  (table) => [unique("units_building_id_label_unique").on(table.buildingId, table.label)],
);
