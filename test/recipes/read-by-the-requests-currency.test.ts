import { createClient, defineModels, hasOne, min, model } from "drizzle-kin";
import { sql } from "drizzle-orm";
import { numeric, pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const products = pgTable("products", { id: id() });
const prices = pgTable("prices", {
  id: id(),
  productId: keyTo(products),
  currency: text().notNull(),
  amount: numeric().notNull(),
});

const models = defineModels({
  products: model(products, {
    relations: { price: hasOne(prices, { where: ({ currency }) => ({ currency }) }) },
    computed: {
      amount: min("price", "amount"),
      label: ({ currency }) => sql`${currency}::text || ' ' || ${products.id}`,
    },
  }),
  prices: model(prices),
});
const { db, stored } = await useDatabase({ products, prices }, models);
const [euros, pounds] = ["EUR", "GBP"].map((currency) => createClient(db, models, { currency }));

it("writes and reads the price in each request's currency, side by side", async () => {
  await euros.products.create({ price: { amount: "9.00" } });
  await pounds.products.update(1, { price: { amount: "7.00" } });
  await pounds.products.update(1, { price: { amount: "7.50" } });
  expect(await stored(prices, "currency", "amount")).toEqual([
    ["EUR", "9.00"],
    ["GBP", "7.50"],
  ]);

  const include = { price: true, amount: true, label: true };
  expect(
    await Promise.all([euros, pounds].map((kin) => kin.products.get(1, { include }))),
  ).toMatchObject([
    { price: { currency: "EUR" }, amount: "9.00", label: "EUR 1" },
    { price: { currency: "GBP" }, amount: "7.50", label: "GBP 1" },
  ]);
});
