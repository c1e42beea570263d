import { createClient, defineModels, model } from "drizzle-kin";
import { jsonb, pgTable, serial, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { useDatabase } from "../harness/database.ts";

const properties = pgTable("properties", {
  id: serial().primaryKey(),
  features: text().array(),
  rooms: jsonb(),
});
const models = defineModels({ properties: model(properties) });
const { db, stored, query } = await useDatabase({ properties }, models);
const kin = createClient(db, models);

it("stores an array as an array and JSON as JSON, and gives both back unchanged", async () => {
  const list = ["sea view", 'a "loft", {maybe}', "", "sea view"];
  const row = { id: 1, features: list, rooms: { names: list, set: [] } };
  expect(await kin.properties.create(row)).toEqual(row);
  expect(await stored(properties)).toEqual([row]);
  expect(
    await query("select cardinality(features), jsonb_typeof(rooms) as type from properties"),
  ).toEqual([{ cardinality: 4, type: "object" }]);
});
