import { createClient, defineModels, manyToMany, model } from "drizzle-kin";
import { pgTable } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const users = pgTable("users", { id: id() });
const cars = pgTable("cars", { id: id() });
const holdings = pgTable("holdings", { id: id(), userId: keyTo(users), carId: keyTo(cars) });

const models = defineModels({
  users: model(users, { relations: { cars: manyToMany(cars, { through: holdings }) } }),
  cars: model(cars),
});
const { db, stored } = await useDatabase({ users, cars, holdings }, models);
const kin = createClient(db, models);

it("removes one of three links to a car, and two remain", async () => {
  const car = await kin.cars.create({});
  const user = await kin.users.create({ cars: [car, car, car] }, { include: { cars: true } });
  await kin.users.update(user.id, { cars: [{ ...user.cars[1], _remove: true }] });
  expect(await stored(holdings, "id")).toEqual([1, 3]);
});
