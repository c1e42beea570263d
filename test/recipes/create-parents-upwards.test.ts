import { belongsTo, createClient, defineModels, model } from "drizzle-kin";
import { pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const bookings = pgTable("bookings", { id: id(), guest: text().notNull() });
const orders = pgTable("orders", { id: id(), bookingId: keyTo(bookings) });
const transactions = pgTable("transactions", { id: id(), orderId: keyTo(orders) });

const models = defineModels({
  bookings: model(bookings),
  orders: model(orders, { relations: { booking: belongsTo(bookings, { create: true }) } }),
  transactions: model(transactions, { relations: { order: belongsTo(orders, { create: true }) } }),
});
const { db, stored, refusal } = await useDatabase({ bookings, orders, transactions }, models);
const kin = createClient(db, models);

it("creates a transaction's order and that order's booking", async () => {
  await kin.bookings.create({ guest: "earlier" });
  await kin.transactions.create({ order: { booking: { guest: "Ann" } } });
  expect([await stored(transactions, "orderId"), await stored(orders, "bookingId")]).toEqual([
    [1],
    [2],
  ]);
  expect(await refusal(() => kin.transactions.create({ order: { booking: {} } }))).toEqual([
    "invalid",
    "order.booking.guest",
  ]);
});
