import { createClient, defineModels, model, skip } from "drizzle-kin";
import { boolean, integer, pgTable } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const dogs = pgTable("dogs", {
  id: id(),
  goodWithCats: boolean(),
  goodWithKids: boolean(),
  kilos: integer(),
});

const models = defineModels({
  dogs: model(dogs, {
    filters: {
      suits: (_, { hasCat, hasKids, maxKilos }) => ({
        goodWithCats: hasCat || skip,
        goodWithKids: hasKids || skip,
        kilos: { lte: maxKilos ?? skip },
      }),
    },
  }),
});
const { db } = await useDatabase({ dogs }, models);
const kin = createClient(db, models);

it("matches every dog on a need that the adopter does not have", async () => {
  await kin.dogs.createMany([
    { goodWithCats: true, goodWithKids: false, kilos: 30 },
    { goodWithCats: false, goodWithKids: true, kilos: 5 },
    { goodWithCats: true, goodWithKids: true, kilos: 9 },
  ]);
  const suiting = async (adopter) =>
    (await kin.dogs.list({ where: { suits: adopter } })).rows.map(({ id }) => id);
  expect(await suiting({})).toEqual([1, 2, 3]);
  expect(await suiting({ hasCat: true, hasKids: false })).toEqual([1, 3]);
  expect(await suiting({ hasCat: true, maxKilos: 10 })).toEqual([3]);
});
