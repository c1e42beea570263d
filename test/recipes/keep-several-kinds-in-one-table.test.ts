import { belongsTo, createClient, defineModels, hasMany, model } from "drizzle-kin";
import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { failure, useDatabase } from "../harness/database.ts";

const users = pgTable("users", { id: id(), kind: text().notNull() });
const subscriptions = pgTable("subscriptions", {
  id: id(),
  userId: keyTo(users),
  period: text().notNull(),
  weekday: integer(),
});
const creations = pgTable("creations", { id: id(), userId: keyTo(users) });
const items = pgTable("items", {
  id: id(),
  kind: text().notNull(),
  parentId: integer().references(() => items.id),
});

const models = defineModels({
  users: model(users, {
    relations: {
      daily: hasMany(subscriptions, { where: { period: "daily" } }),
      weekly: hasMany(subscriptions, { where: { period: "weekly" } }),
      creations: hasMany(creations),
    },
  }),
  subscriptions: model(subscriptions, {
    checks: [
      {
        holds: { or: [{ period: "daily" }, { weekday: { ne: null } }] },
        field: "weekday",
        message: "A weekly one needs a day.",
      },
    ],
  }),
  creations: model(creations, {
    relations: { user: belongsTo(users) },
    checks: [
      { holds: { user: { kind: "developer" } }, message: "Only developers have creations." },
    ],
  }),
  items: model(items, {
    checks: [
      {
        holds: { or: [{ kind: { ne: "part" } }, { parentId: { ne: null } }] },
        field: "parentId",
        message: "A part needs a parent.",
      },
    ],
  }),
});
const { db, stored, refusal } = await useDatabase(
  { users, subscriptions, creations, items },
  models,
);
const kin = createClient(db, models);

it("fills the kind on a write, and reads and replaces one kind alone", async () => {
  await kin.users.create({ kind: "reader", daily: [{}], weekly: [{ weekday: 1 }] });
  const user = await kin.users.update(
    1,
    { daily: { set: [{}, {}] } },
    { include: { weekly: true } },
  );
  expect(user.weekly.map(({ id }) => id)).toEqual([2]);
  expect(await stored(subscriptions, "period")).toEqual(["weekly", "daily", "daily"]);
  expect(await refusal(() => kin.users.update(1, { daily: [{ id: 2 }] }))).toEqual([
    "not_found",
    "daily.0",
  ]);
  expect(await refusal(() => kin.users.update(1, { daily: [{ period: "weekly" }] }))).toEqual([
    "invalid",
    "daily.0.period",
  ]);
  expect(await refusal(() => kin.users.update(1, { weekly: [{}] }))).toEqual([
    "invalid",
    "weekly.0.weekday",
  ]);
});

it("lets only developers have creations", async () => {
  await kin.users.createMany([{ kind: "developer", creations: [{}] }, { kind: "reader" }]);
  expect(await refusal(() => kin.users.update(2, { creations: [{}] }))).toEqual([
    "invalid",
    "creations.0",
  ]);
  expect((await failure(() => kin.creations.update(1, { userId: 2 }))).message).toBe(
    "Only developers have creations.",
  );
});

it("demands a parent of one kind of item, judging stored values too", async () => {
  await kin.items.create({ kind: "kit" });
  await kin.items.create({ kind: "part", parentId: 1 });
  expect(await refusal(() => kin.items.update(1, { kind: "part" }))).toEqual([
    "invalid",
    "parentId",
  ]);
  expect(await refusal(() => kin.items.updateMany({}, { parentId: null }))).toEqual([
    "invalid",
    "parentId",
  ]);
});
