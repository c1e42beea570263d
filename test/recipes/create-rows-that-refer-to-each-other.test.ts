import { belongsTo, createClient, defineModels, hasMany, model } from "drizzle-kin";
import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const dogs = pgTable("dogs", { id: id(), favouriteToyId: integer().references(() => toys.id) });
const toys = pgTable("toys", { id: id(), dogId: keyTo(dogs), name: text() });

const models = defineModels({
  dogs: model(dogs, {
    relations: { toys: hasMany(toys), favouriteToy: belongsTo(toys, { create: true }) },
  }),
  toys: model(toys, { relations: { dog: belongsTo(dogs) } }),
});
const { db, stored } = await useDatabase({ dogs, toys }, models);
const kin = createClient(db, models);

it("points a new dog at one of its new toys", async () => {
  await kin.dogs.create({
    favouriteToy: { _ref: "ball" },
    toys: [{ name: "rope" }, { _ref: "ball", name: "ball" }],
  });
  expect([await stored(dogs, "favouriteToyId"), await stored(toys, "dogId")]).toEqual([
    [2],
    [1, 1],
  ]);
});

it("points a new favourite back at its dog", async () => {
  await kin.dogs.create({ _ref: "rex", favouriteToy: { dog: { _ref: "rex" } } });
  expect([await stored(dogs, "favouriteToyId"), await stored(toys, "dogId")]).toEqual([[1], [1]]);
});
