import { createClient, defineModels, model } from "drizzle-kin";
import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const challenges = pgTable("challenges", {
  id: id(),
  senderId: integer().notNull(),
  receiverId: integer().notNull(),
  state: text().notNull().default("open"),
});

const models = defineModels({
  challenges: model(challenges, {
    scope: ({ userId }) => ({ or: [{ senderId: userId }, { receiverId: userId }] }),
    stamp: ({ userId }) => ({ senderId: userId }),
  }),
});
const { db, refusal } = await useDatabase({ challenges }, models);
const as = (userId) => createClient(db, models, { userId }).challenges;
const answer = (userId, state) =>
  as(userId).update(1, { state }, { where: { receiverId: userId, state: "open" } });

it("lets only the receiver answer, once, and both see the result", async () => {
  await as(1).create({ receiverId: 2 });
  expect(await refusal(() => answer(1, "accepted"))).toEqual(["conflict", ""]);
  expect(await refusal(() => answer(3, "accepted"))).toEqual(["not_found", ""]);

  const outcomes = await Promise.allSettled([answer(2, "accepted"), answer(2, "declined")]);
  const answered = outcomes.flatMap(({ value }) => value ?? []);
  expect([[await as(1).get(1)], [await as(2).get(1)]]).toEqual([answered, answered]);
});
