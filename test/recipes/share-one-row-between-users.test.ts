import { createClient, defineModels, manyToMany, model, unscoped } from "drizzle-kin";
import { integer, pgTable, primaryKey, serial, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { useDatabase } from "../harness/database.ts";

const users = pgTable("users", { id: serial().primaryKey() });
const films = pgTable("films", { id: serial().primaryKey(), title: text().notNull().unique() });
const picks = pgTable(
  "picks",
  {
    userId: integer()
      .notNull()
      .references(() => users.id),
    filmId: integer()
      .notNull()
      .references(() => films.id),
  },
  (t) => [primaryKey({ columns: [t.userId, t.filmId] })],
);

const models = defineModels({
  users: model(users, {
    relations: { films: manyToMany(films, { through: picks, findOrCreateBy: ["title"] }) },
    scope: ({ id }) => ({ id }),
  }),
  films: model(films, { scope: unscoped }),
});
const { db, stored } = await useDatabase({ users, films, picks }, models);

it("makes one film and two links when two users add it at once, one of them twice", async () => {
  await db.insert(users).values([{}, {}]);
  const add = (id) =>
    createClient(db, models, { id }).users.update(id, { films: [{ title: "Heat" }] });
  await Promise.all([add(1), add(2), add(1)]);
  expect(await stored(films, "title")).toEqual(["Heat"]);
  expect(await stored(picks, "userId")).toEqual([1, 2]);
});
