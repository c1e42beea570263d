import { createClient, defineModels, hasMany, manyToMany, model } from "drizzle-kin";
import { sql } from "drizzle-orm";
import { date, integer, pgTable, primaryKey, serial, text, uniqueIndex } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { z } from "zod";
import { useDatabase } from "../harness/database.ts";

const keyTo = (table) =>
  integer()
    .notNull()
    .references(() => table.id);
const people = pgTable("people", { id: serial().primaryKey(), name: text().notNull() });
const ranks = pgTable("ranks", { id: serial().primaryKey() });
const gradings = pgTable(
  "gradings",
  { personId: keyTo(people), rankId: keyTo(ranks), place: text().notNull(), day: date().notNull() },
  (t) => [primaryKey({ columns: [t.personId, t.rankId] })],
);
const posts = pgTable("posts", { id: serial().primaryKey() });
const assignments = pgTable(
  "assignments",
  { postId: keyTo(posts), personId: keyTo(people), role: text().notNull() },
  (t) => [
    primaryKey({ columns: [t.postId, t.personId] }),
    uniqueIndex().on(t.postId).where(sql`role = 'creator'`),
  ],
);

const models = defineModels({
  people: model(people, { relations: { ranks: manyToMany(ranks, { through: gradings }) } }),
  ranks: model(ranks),
  gradings: model(gradings, { fields: { place: z.string().trim().min(1) } }),
  posts: model(posts, {
    relations: {
      people: manyToMany(people, { through: assignments }),
      assignments: hasMany(assignments),
    },
    checks: [
      {
        holds: { assignments: { some: { role: "creator" } } },
        field: "people",
        message: "Needs a creator.",
      },
    ],
  }),
  assignments: model(assignments),
});
const { db, stored, refusal } = await useDatabase(
  { people, ranks, gradings, posts, assignments },
  models,
);
const kin = createClient(db, models);

it("writes and reads a grading for each ticked rank, and drops an unticked one", async () => {
  await db.insert(ranks).values([{}, {}]);
  const ticked = (id, place) => ({ id, _link: { place, day: "2030-05-01" } });
  const input = { name: "Kim", ranks: [ticked(1, " Leeds "), ticked(2, "York")] };
  expect(await kin.people.create(input, { include: { ranks: true } })).toMatchObject({
    ranks: [ticked(1, "Leeds"), ticked(2, "York")],
  });
  await kin.people.update(1, { ranks: [{ id: 1, _remove: true, _link: { place: "" } }] });
  expect(await stored(gradings, "rankId", "place")).toEqual([[2, "York"]]);
});

it("validates join columns together with the parent", async () => {
  const input = { ranks: [{ id: 1, _link: { place: " " } }] };
  expect(await refusal(() => kin.people.create(input))).toEqual([
    "invalid",
    "name",
    "ranks.0._link.place",
    "ranks.0._link.day",
  ]);
});

it("needs exactly one creator among a post's assignments", async () => {
  await db.insert(people).values([{ name: "a" }, { name: "b" }]);
  const post = (...roles) => ({
    people: roles.map((role, index) => ({ id: index + 1, _link: { role } })),
  });
  await kin.posts.create(post("creator", "editor"));
  expect(await refusal(() => kin.posts.create(post("editor")))).toEqual(["invalid", "people"]);
  expect(await refusal(() => kin.posts.update(1, post("editor")))).toEqual(["invalid", "people"]);
  expect(await stored(assignments, "role")).toEqual(["creator", "editor"]);
  expect(await refusal(() => kin.posts.create(post("creator", "creator")))).toEqual([
    "conflict",
    "people.1",
  ]);
});
