import {
  belongsTo,
  defineModels,
  hasMany,
  inherit,
  manyToMany,
  model,
  unscoped,
} from "drizzle-kin";
import { index, integer, pgTable, primaryKey, serial, text } from "drizzle-orm/pg-core";
import { z } from "zod";

export const orders = pgTable("orders", {
  id: serial().primaryKey(),
  orgId: integer().notNull(),
  note: text(),
});

export const items = pgTable(
  "items",
  {
    id: serial().primaryKey(),
    orderId: integer()
      .notNull()
      .references(() => orders.id),
    sku: text().notNull(),
    amount: integer().notNull(),
  },
  (table) => [index().on(table.orderId)],
);

export const options = pgTable(
  "options",
  {
    id: serial().primaryKey(),
    itemId: integer()
      .notNull()
      .references(() => items.id, { onDelete: "cascade" }),
    name: text().notNull(),
  },
  (table) => [index().on(table.itemId)],
);

export const tags = pgTable("tags", { id: serial().primaryKey(), name: text().notNull().unique() });

export const orderTags = pgTable(
  "order_tags",
  {
    orderId: integer()
      .notNull()
      .references(() => orders.id),
    tagId: integer()
      .notNull()
      .references(() => tags.id),
  },
  (table) => [primaryKey({ columns: [table.orderId, table.tagId] })],
);

interface Caller {
  readonly orgId: number;
}

const ownOrg = ({ orgId }: Caller): Caller => ({ orgId });

export const models = defineModels({
  orders: model(orders, {
    relations: {
      items: hasMany(items),
      tags: manyToMany(tags, { through: orderTags, findOrCreateBy: ["name"] }),
    },
    scope: ownOrg,
    stamp: ownOrg,
    fields: { note: z.string().trim().max(500) },
  }),
  items: model(items, {
    relations: { order: belongsTo(orders), options: hasMany(options) },
    scope: inherit("order"),
  }),
  options: model(options, { relations: { item: belongsTo(items) }, scope: inherit("item") }),
  tags: model(tags, { scope: unscoped }),
});
