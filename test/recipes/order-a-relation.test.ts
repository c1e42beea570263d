import { createClient, defineModels, hasMany, model, parent } from "drizzle-kin";
import { sql } from "drizzle-orm";
import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const users = pgTable("users", { id: id() });
const cars = pgTable("cars", { id: id(), userId: keyTo(users), year: integer() });
const games = pgTable("games", { id: id(), language: text() });
const texts = pgTable("texts", { id: id(), gameId: keyTo(games), language: text() });

const models = defineModels({
  users: model(users, { relations: { cars: hasMany(cars, { orderBy: { year: "desc" } }) } }),
  cars: model(cars),
  games: model(games, {
    relations: {
      texts: hasMany(texts, {
        orderBy: sql`${texts.language} = ${parent(games.language)} desc, ${texts.language}`,
      }),
    },
  }),
  texts: model(texts),
});
const { db } = await useDatabase({ users, cars, games, texts }, models);
const kin = createClient(db, models);

it("reads cars in the relation's order, unless the include has its own", async () => {
  await kin.users.create({ cars: [2010, 2030, 2020].map((year) => ({ year })) });
  const years = async (cars) =>
    (await kin.users.get(1, { include: { cars } })).cars.map(({ year }) => year);
  expect(await years(true)).toEqual([2030, 2020, 2010]);
  expect(await years({ orderBy: { year: "asc" }, limit: 2 })).toEqual([2010, 2020]);
});

it("puts the text in each game's own language first", async () => {
  const all = ["de", "en", "fr"].map((language) => ({ language }));
  const saved = await kin.games.createMany(
    ["fr", "en"].map((language) => ({ language, texts: all })),
    { include: { texts: true } },
  );
  expect(saved.map(({ texts }) => texts.map(({ language }) => language).join())).toEqual([
    "fr,de,en",
    "en,de,fr",
  ]);
});
