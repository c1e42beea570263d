import { createClient, defineModels, hasMany, model } from "drizzle-kin";
import { pgTable, text } from "drizzle-orm/pg-core";
import { beforeEach, expect, it } from "vitest";
import { id, optionalKeyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const payments = pgTable("payments", { id: id() });
const items = pgTable("items", { id: id(), paymentId: optionalKeyTo(payments), code: text() });

const models = defineModels({
  payments: model(payments, { relations: { items: hasMany(items, { adopt: true }) } }),
  items: model(items),
});
const { db, stored, sent, refusal } = await useDatabase({ payments, items }, models);
const kin = createClient(db, models);
const pay = (code, ...ids) => kin.payments.create({ items: ids.map((id) => ({ id, code })) });
beforeEach(() => kin.items.createMany([{}, {}, {}]).then(() => {}));

it("takes the items and sets their code in one write, and refuses one that is held", async () => {
  expect(await sent(() => pay("A", 1, 2))).toHaveLength(1);
  expect(await stored(items, "paymentId", "code")).toEqual([
    [1, "A"],
    [1, "A"],
    [null, null],
  ]);
  expect(await refusal(() => pay("B", 3, 2))).toEqual(["not_found", "items.1"]);
});

it("gives a contested item to one payment", async () => {
  const outcomes = await Promise.allSettled([pay("A", 1, 2), pay("B", 2, 3)]);
  expect(outcomes.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  expect([
    ["A", "A", null],
    [null, "B", "B"],
  ]).toContainEqual(await stored(items, "code"));
});
