import { belongsTo, createClient, defineModels, hasMany, model, sum } from "drizzle-kin";
import { integer, pgTable } from "drizzle-orm/pg-core";
import { beforeEach, expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const rateCards = pgTable("rate_cards", { id: id(), daily: integer().notNull() });
const residents = pgTable("residents", { id: id(), rateCardId: keyTo(rateCards) });
const leaves = pgTable("leaves", {
  id: id(),
  residentId: keyTo(residents),
  days: integer().notNull(),
});
const fines = pgTable("fines", {
  id: id(),
  residentId: keyTo(residents),
  amount: integer().notNull(),
});
const bills = pgTable("bills", {
  id: id(),
  residentId: keyTo(residents).unique(),
  amount: integer().notNull(),
});

const models = defineModels({
  rateCards: model(rateCards),
  residents: model(residents, {
    relations: { rateCard: belongsTo(rateCards), leaves: hasMany(leaves), fines: hasMany(fines) },
  }),
  leaves: model(leaves),
  fines: model(fines),
  bills: model(bills),
});
const { db, stored, sent, refusal } = await useDatabase(
  { rateCards, residents, leaves, fines, bills },
  models,
);
const kin = createClient(db, models);

async function billEveryone() {
  const include = { rateCard: true, away: sum("leaves", "days"), fined: sum("fines", "amount") };
  const { rows } = await kin.residents.list({ include });
  await kin.bills.createMany(
    rows.map(({ id, rateCard, away, fined }) => ({
      residentId: id,
      amount: rateCard.daily * (30 - away) + fined,
    })),
  );
}

beforeEach(async () => {
  await kin.rateCards.create({ daily: 10 });
  const absent = {
    rateCardId: 1,
    leaves: [{ days: 2 }, { days: 3 }],
    fines: [{ amount: 7 }, { amount: 1 }],
  };
  await kin.residents.createMany([absent, ...Array(99).fill({ rateCardId: 1 })]);
});

it("prices 100 bills in two statements", async () => {
  expect(await sent(billEveryone)).toHaveLength(2);
  expect(await stored(bills, "amount")).toEqual([258, ...Array(99).fill(300)]);
});

it("makes none if one cannot be made", async () => {
  await kin.bills.create({ residentId: 60, amount: 1 });
  expect(await refusal(billEveryone)).toEqual(["conflict", "59.residentId"]);
});
