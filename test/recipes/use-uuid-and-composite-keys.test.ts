import { belongsTo, createClient, defineModels, hasMany, manyToMany, model } from "drizzle-kin";
import { foreignKey, integer, pgTable, primaryKey, text, uuid } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { useDatabase } from "../harness/database.ts";

const shops = pgTable("shops", { uid: uuid().primaryKey().defaultRandom() });
const shelves = pgTable(
  "shelves",
  {
    shop: uuid()
      .notNull()
      .references(() => shops.uid),
    number: integer().notNull(),
    label: text(),
  },
  (t) => [primaryKey({ columns: [t.shop, t.number] })],
);
const products = pgTable("products", { brand: text().notNull(), code: text().notNull() }, (t) => [
  primaryKey({ columns: [t.brand, t.code] }),
]);
const stock = pgTable(
  "stock",
  {
    shop: uuid().notNull(),
    shelf: integer().notNull(),
    brand: text().notNull(),
    code: text().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.shop, t.shelf, t.brand, t.code] }),
    foreignKey({
      columns: [t.shop, t.shelf],
      foreignColumns: [shelves.shop, shelves.number],
    }).onDelete("cascade"),
    foreignKey({ columns: [t.brand, t.code], foreignColumns: [products.brand, products.code] }),
  ],
);

const models = defineModels({
  shops: model(shops, { relations: { shelves: hasMany(shelves, { foreignKey: [shelves.shop] }) } }),
  shelves: model(shelves, {
    relations: {
      owner: belongsTo(shops, { foreignKey: [shelves.shop] }),
      products: manyToMany(products, { through: stock, findOrCreateBy: ["brand", "code"] }),
    },
  }),
  products: model(products),
});
const { db, stored } = await useDatabase({ shops, shelves, products, stock }, models);
const kin = createClient(db, models);

it("creates, edits, reads and deletes as it would with id", async () => {
  const product = (code) => ({ brand: "Acme", code });
  const { uid } = await kin.shops.create({
    shelves: [1, 2].map((number) => ({ number, products: [product("a"), product("b")] })),
  });
  await kin.shops.create({ shelves: [{ number: 1, label: "other shop" }] });
  await kin.shops.update(uid, {
    shelves: {
      set: [
        { number: 1, label: "top", products: { set: [product("b"), product("c")] } },
        { number: 3 },
      ],
    },
  });
  expect(await stored(stock, "shop", "shelf")).toEqual([
    [uid, 1],
    [uid, 1],
  ]);
  expect(
    await kin.shelves.get({ shop: uid, number: 1 }, { include: { owner: true, products: true } }),
  ).toMatchObject({
    label: "top",
    owner: { uid },
    products: [product("b"), product("c")],
  });

  await kin.shelves.delete({ shop: uid, number: 1 });
  expect((await stored(shelves, "number", "label")).sort()).toEqual([
    [1, "other shop"],
    [3, null],
  ]);
});
