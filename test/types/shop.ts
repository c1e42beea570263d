import {
  belongsTo,
  createClient,
  defineModels,
  hasMany,
  hasOne,
  inherit,
  manyToMany,
  model,
  unscoped,
} from "drizzle-kin";
import { sql } from "drizzle-orm";
import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import {
  integer,
  jsonb,
  pgTable,
  primaryKey,
  serial,
  smallint,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import { z } from "zod";

export const customers = pgTable("customers", {
  id: serial().primaryKey(),
  email: text().notNull().unique(),
});
export const orders = pgTable("orders", {
  id: serial().primaryKey(),
  org: text().notNull(),
  buyer: integer()
    .notNull()
    .references(() => customers.id),
  state: text({ enum: ["open", "paid"] })
    .notNull()
    .default("open"),
  note: text(),
  meta: jsonb().$type<{ gift: boolean }>(),
  placedAt: timestamp().notNull().defaultNow(),
});
export const items = pgTable("items", {
  id: serial().primaryKey(),
  orderId: integer()
    .notNull()
    .references(() => orders.id),
  sku: text().notNull(),
  qty: integer().notNull(),
  twice: integer().generatedAlwaysAs(sql`qty * 2`),
});
export const invoices = pgTable("invoices", {
  id: serial().primaryKey(),
  forOrder: integer()
    .notNull()
    .references(() => orders.id),
  cents: smallint().notNull(),
});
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
    weight: integer(),
  },
  (t) => [primaryKey({ columns: [t.orderId, t.tagId] })],
);

export interface Ctx {
  org: string;
}

export const models = defineModels({
  customers: model(customers, { scope: unscoped }),
  orders: model(orders, {
    relations: {
      customer: belongsTo(customers, { foreignKey: [orders.buyer] }),
      items: hasMany(items),
      itemsBySku: hasMany(items, { matchBy: ["sku"] }),
      invoice: hasOne(invoices, { foreignKey: [invoices.forOrder] }),
      tags: manyToMany(tags, { through: orderTags, findOrCreateBy: ["name"] }),
    },
    scope: (ctx: Ctx) => ({ or: [{ org: ctx.org }, { items: { some: { sku: "public" } } }] }),
    writeScope: (ctx: Ctx & { admin: boolean }) => ctx.admin && { org: ctx.org, state: "open" },
    stamp: (ctx: Ctx) => ({ org: ctx.org }),
    fields: { note: z.string().trim() },
  }),
  items: model(items, { relations: { order: belongsTo(orders) }, scope: inherit("order") }),
  invoices: model(invoices, { scope: unscoped, fields: { cents: z.string().transform(Number) } }),
  tags: model(tags, { scope: unscoped }),
});

export declare const db: NodePgDatabase;
export const kin = createClient(db, models, { org: "a", admin: true });
