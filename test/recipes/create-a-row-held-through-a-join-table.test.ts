import { createClient, defineModels, manyToMany, model } from "drizzle-kin";
import { sql } from "drizzle-orm";
import { check, integer, pgTable, primaryKey, serial, text } from "drizzle-orm/pg-core";
import { beforeEach, expect, it } from "vitest";
import { useDatabase } from "../harness/database.ts";

const users = pgTable("users", { id: serial().primaryKey() });
const lists = pgTable("lists", { id: serial().primaryKey(), title: text().notNull() });
const holdings = pgTable(
  "holdings",
  {
    userId: integer()
      .notNull()
      .references(() => users.id),
    listId: integer()
      .notNull()
      .references(() => lists.id),
    share: integer().notNull().default(100),
  },
  (t) => [primaryKey({ columns: [t.userId, t.listId] }), check("share", sql`${t.share} <= 100`)],
);

const models = defineModels({
  users: model(users, {
    relations: { lists: manyToMany(lists, { through: holdings, create: true }) },
    scope: ({ userId }) => ({ id: userId }),
  }),
  lists: model(lists, {
    relations: { holders: manyToMany(users, { through: holdings }) },
    scope: ({ userId }) => ({ holders: { some: { id: userId } } }),
  }),
});
const { db, stored, refusal } = await useDatabase({ users, lists, holdings }, models);
const kin = createClient(db, models, { userId: 1 });
beforeEach(() =>
  db
    .insert(users)
    .values({})
    .then(() => {}),
);

it("saves the list and the join row together, from either side", async () => {
  await kin.users.update(1, { lists: [{ title: "Shopping" }] });
  await kin.lists.create({ title: "Chores", holders: [{ id: 1 }] });
  expect(await stored(lists, "title")).toEqual(["Shopping", "Chores"]);
  expect(await stored(holdings, "userId", "listId")).toEqual([
    [1, 1],
    [1, 2],
  ]);
});

it("saves no list if the join row fails, or if nobody would hold it", async () => {
  const input = { lists: [{ title: "Shopping", _link: { share: 101 } }] };
  expect(await refusal(() => kin.users.update(1, input))).toEqual([
    "invalid",
    "lists.0._link.share",
  ]);
  expect(await refusal(() => kin.lists.create({ title: "Nobody's" }))).toEqual(["forbidden", ""]);
});
