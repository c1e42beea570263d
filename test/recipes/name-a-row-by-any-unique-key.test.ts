import { belongsTo, createClient, defineModels, model } from "drizzle-kin";
import { pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { z } from "zod";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const users = pgTable("users", {
  id: id(),
  username: text().unique(),
  email: text().unique(),
  phone: text().unique(),
});
const tasks = pgTable("tasks", { id: id(), assigneeId: keyTo(users) });

const models = defineModels({
  users: model(users, {
    fields: {
      email: z.string().trim().toLowerCase(),
      phone: z.string().transform((phone) => phone.replace(/\D/g, "")),
    },
  }),
  tasks: model(tasks, { relations: { assignee: belongsTo(users) } }),
});
const { db, stored, refusal } = await useDatabase({ users, tasks }, models);
const kin = createClient(db, models);

it("finds the assignee by username, email or phone, each as its field spells it", async () => {
  await kin.users.createMany([
    { username: "ann" },
    { email: "bo@example.com" },
    { phone: "555 0100" },
  ]);
  const assignees = [{ username: "ann" }, { email: " Bo@Example.com" }, { phone: "(555) 01-00" }];
  await kin.tasks.createMany(assignees.map((assignee) => ({ assignee })));
  expect(await stored(tasks, "assigneeId")).toEqual([1, 2, 3]);
  expect(await refusal(() => kin.tasks.create({ assignee: { email: "no@example.com" } }))).toEqual([
    "not_found",
    "assignee",
  ]);
});
