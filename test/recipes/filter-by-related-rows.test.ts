import { belongsTo, createClient, defineModels, hasMany, model } from "drizzle-kin";
import { integer, pgTable, serial, text } from "drizzle-orm/pg-core";
import { beforeEach, expect, it } from "vitest";
import { useDatabase } from "../harness/database.ts";

const schools = pgTable("schools", { id: serial().primaryKey() });
const users = pgTable("users", {
  id: serial().primaryKey(),
  schoolId: integer().references(() => schools.id),
  city: text(),
});
const dialogs = pgTable("dialogs", {
  id: serial().primaryKey(),
  contactId: integer().references(() => users.id),
});

const models = defineModels({
  schools: model(schools, { relations: { users: hasMany(users) } }),
  users: model(users, { relations: { dialogs: hasMany(dialogs) } }),
  dialogs: model(dialogs, { relations: { contact: belongsTo(users) } }),
});
const { db } = await useDatabase({ schools, users, dialogs }, models);
const kin = createClient(db, models);
const ids = async (name, where) => (await kin[name].list({ where })).rows.map(({ id }) => id);

beforeEach(async () => {
  await kin.schools.create({ users: [{ city: "Leeds", dialogs: [{}] }, { city: "Leeds" }] });
  await kin.schools.create({ users: [{ city: "Leeds" }, { city: null, dialogs: [{}] }] });
  await kin.schools.create({});
});

it("finds schools with some, only or no matching users, each once", async () => {
  expect(await ids("schools", { users: { some: { city: "Leeds" } } })).toEqual([1, 2]);
  expect(await ids("schools", { users: { every: { city: "Leeds" } } })).toEqual([1, 3]);
  expect(await ids("schools", { users: { none: { city: "Leeds" } } })).toEqual([3]);
  expect(
    await ids("schools", { users: { some: { not: { city: "Leeds" }, dialogs: { some: {} } } } }),
  ).toEqual([2]);
});

it("finds dialogs whose contact is at a location", async () => {
  expect(await ids("dialogs", { contact: { city: "Leeds" } })).toEqual([1]);
});

it("finds all users but the caller", async () => {
  expect(await ids("users", { not: { id: 2 } })).toEqual([1, 3, 4]);
});
