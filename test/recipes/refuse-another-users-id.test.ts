import { belongsTo, createClient, defineModels, model } from "drizzle-kin";
import { integer, pgTable, serial } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { failure, useDatabase } from "../harness/database.ts";

const categories = pgTable("categories", {
  id: serial().primaryKey(),
  userId: integer().notNull(),
});
const posts = pgTable("posts", {
  id: serial().primaryKey(),
  userId: integer().notNull(),
  categoryId: integer().references(() => categories.id),
});

const mine = ({ userId }) => ({ userId });
const models = defineModels({
  categories: model(categories, { scope: mine, stamp: mine }),
  posts: model(posts, { relations: { category: belongsTo(categories) }, scope: mine, stamp: mine }),
});
const { db, stored } = await useDatabase({ categories, posts }, models);

it.each([
  ["category", (id) => ({ category: { id } })],
  ["categoryId", (id) => ({ categoryId: id })],
])("answers another user's id in %s as if it did not exist", async (field, input) => {
  await db.insert(categories).values([{ userId: 1 }, { userId: 2 }]);
  const kin = createClient(db, models, { userId: 1 });
  await kin.posts.create(input(1));
  for (const id of [2, 99]) {
    for (const call of [() => kin.posts.create(input(id)), () => kin.posts.update(1, input(id))]) {
      const { code, issues } = await failure(call);
      expect([code, issues]).toEqual([
        "not_found",
        [{ path: [field], code: "not_found", message: "No such row." }],
      ]);
    }
  }
  expect(await stored(posts, "categoryId")).toEqual([1]);
});
