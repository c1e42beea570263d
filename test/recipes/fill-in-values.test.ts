import { belongsTo, createClient, defineModels, hasMany, model } from "drizzle-kin";
import { sql } from "drizzle-orm";
import { integer, pgTable, text, uuid } from "drizzle-orm/pg-core";
import { beforeEach, expect, it } from "vitest";
import { z } from "zod";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const jobs = pgTable("jobs", { id: id() });
const templates = pgTable("templates", { id: id(), rate: integer().notNull() });
const bids = pgTable("bids", {
  id: id(),
  jobId: keyTo(jobs),
  templateId: keyTo(templates),
  rate: integer().notNull(),
  name: text(),
  token: uuid().notNull(),
});
const pickups = pgTable("pickups", { id: id(), bidId: keyTo(bids), amount: integer().notNull() });
const products = pgTable("products", { id: id(), price: integer().notNull() });
const lines = pgTable("lines", {
  id: id(),
  bidId: keyTo(bids),
  productId: keyTo(products),
  qty: integer().notNull(),
  cost: integer().notNull(),
});

const cost = sql`${lines.qty} * (select ${products.price} from ${products} where ${products.id} = ${lines.productId})`;
const models = defineModels({
  jobs: model(jobs, { relations: { bids: hasMany(bids) } }),
  templates: model(templates),
  bids: model(bids, {
    relations: { template: belongsTo(templates), pickups: hasMany(pickups), lines: hasMany(lines) },
    defaults: () => ({
      rate: sql`select ${templates.rate} from ${templates} where ${templates.id} = ${bids.templateId}`,
      token: crypto.randomUUID(),
    }),
    fields: {
      name: z.string().transform((name) => name.replace(/^./, (letter) => letter.toUpperCase())),
    },
  }),
  pickups: model(pickups, {
    inputs: { start: z.int(), end: z.int() },
    validate: ({ start, end }) => ({ end: end < start && "Must not be before the start." }),
    derive: ({ start, end }) => ({
      amount: start === undefined || end === undefined ? undefined : end - start,
    }),
  }),
  products: model(products),
  lines: model(lines, {
    derive: ({ qty, productId }) => ({
      cost: qty === undefined && productId === undefined ? undefined : cost,
    }),
  }),
});
const { db, stored, refusal } = await useDatabase(
  { jobs, templates, bids, pickups, products, lines },
  models,
);
const kin = createClient(db, models);
const job = (...entries) =>
  kin.jobs.create({ bids: entries.map((bid) => ({ template: { id: 1 }, ...bid })) });

beforeEach(async () => {
  await kin.templates.create({ rate: 40 });
  await kin.products.createMany([{ price: 5 }, { price: 7 }]);
});

it("starts a bid from its template, capitalises its name and gives it a token", async () => {
  await job({ name: "roof" }, { rate: 55 });
  expect(await stored(bids, "rate", "name")).toEqual([
    [40, "Roof"],
    [55, null],
  ]);
  expect(new Set(await stored(bids, "token")).size).toBe(2);
});

it("stores end minus start, and neither of them", async () => {
  await job({ pickups: [{ start: 10, end: 25, amount: 999 }] });
  await kin.pickups.update(1, { amount: 999 });
  expect(await stored(pickups)).toEqual([{ id: 1, bidId: 1, amount: 15 }]);
  expect(
    await refusal(() => job({ pickups: [{ start: 9, end: 1 }, { start: "x", end: 1 }, {}] })),
  ).toEqual([
    "invalid",
    "bids.0.pickups.0.end",
    "bids.0.pickups.1.start",
    "bids.0.pickups.2.amount",
  ]);
});

it("costs a line at quantity times the stored price, when made and when changed", async () => {
  await job({
    lines: [
      { productId: 1, qty: 2, cost: 1 },
      { productId: 2, qty: 3 },
    ],
  });
  expect(await stored(lines, "cost")).toEqual([10, 21]);
  await kin.bids.update(1, {
    lines: [
      { id: 1, qty: 4 },
      { id: 2, productId: 1 },
    ],
  });
  expect(await stored(lines, "cost")).toEqual([20, 15]);
});
