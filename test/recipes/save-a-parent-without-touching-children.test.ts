import { createClient, defineModels, hasMany, model } from "drizzle-kin";
import { pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { z } from "zod";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const surveys = pgTable("surveys", { id: id(), title: text() });
const questions = pgTable("questions", {
  id: id(),
  surveyId: keyTo(surveys),
  text: text().notNull(),
});

const models = defineModels({
  surveys: model(surveys, { relations: { questions: hasMany(questions) } }),
  questions: model(questions, { fields: { text: z.string().min(1) } }),
});
const { db, stored, versions } = await useDatabase({ surveys, questions }, models);
const kin = createClient(db, models);

it("removes a marked question, though it was blanked, and then saves the title alone", async () => {
  await kin.surveys.create({ questions: [{ text: "Why?" }, { text: "How?" }] });
  await kin.surveys.update(1, {
    questions: [
      { id: 1, text: "Why?" },
      { id: 2, text: "", _remove: true },
    ],
  });
  const before = await versions(questions);
  await kin.surveys.update(1, { title: "Renamed" });
  expect([await stored(questions, "text"), await versions(questions)]).toEqual([["Why?"], before]);
});
