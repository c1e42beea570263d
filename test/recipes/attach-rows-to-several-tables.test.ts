import {
  belongsTo,
  createClient,
  defineModels,
  hasMany,
  model,
  polymorphic,
  through,
} from "drizzle-kin";
import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { beforeEach, expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const titled = (name) => pgTable(name, { id: id(), title: text() });
const [magazines, pages, addOns, sites] = ["magazines", "pages", "add_ons", "sites"].map(titled);
const images = pgTable("images", {
  id: id(),
  ownerType: text().notNull(),
  ownerId: integer().notNull(),
  url: text(),
});
const orders = pgTable("orders", { id: id() });
const lines = pgTable("lines", {
  id: id(),
  orderId: keyTo(orders),
  productType: text().notNull(),
  productId: integer().notNull(),
});

const models = defineModels({
  magazines: model(magazines, { relations: { images: hasMany(images) } }),
  pages: model(pages, { relations: { images: hasMany(images) } }),
  images: model(images, {
    relations: {
      owner: polymorphic(
        { magazine: belongsTo(magazines), page: belongsTo(pages) },
        { type: images.ownerType, key: images.ownerId },
      ),
    },
  }),
  addOns: model(addOns),
  sites: model(sites),
  orders: model(orders, {
    relations: { lines: hasMany(lines), sites: through(["lines", "product.site"]) },
  }),
  lines: model(lines, {
    relations: {
      product: polymorphic(
        { addOn: belongsTo(addOns), site: belongsTo(sites, { create: true }) },
        { type: lines.productType, key: lines.productId },
      ),
    },
  }),
});
const { db, stored, refusal } = await useDatabase(
  { magazines, pages, addOns, sites, images, orders, lines },
  models,
);
const kin = createClient(db, models);

beforeEach(async () => {
  await kin.magazines.create({ title: "Weekly", images: [{ url: "cover" }] });
  await kin.pages.create({ title: "Letters", images: [{ url: "stamp" }] });
});

it("keeps apart the images of a magazine and a page with the same id", async () => {
  await kin.pages.update(1, { images: { set: [{ url: "quill" }] } });
  expect(await stored(images, "ownerType", "ownerId", "url")).toEqual([
    ["magazine", 1, "cover"],
    ["page", 1, "quill"],
  ]);
  expect(await refusal(() => kin.pages.update(1, { images: [{ id: 1 }] }))).toEqual([
    "not_found",
    "images.0",
  ]);
});

it("reads and filters from either side", async () => {
  const { rows } = await kin.images.list({ include: { owner: true } });
  expect(rows.map(({ owner }) => owner)).toEqual([
    { _type: "magazine", id: 1, title: "Weekly" },
    { _type: "page", id: 1, title: "Letters" },
  ]);
  expect(await kin.images.count({ where: { owner: { page: { title: "Weekly" } } } })).toBe(0);
  expect(
    await kin.images.count({ where: { owner: { page: {}, magazine: { title: "Weekly" } } } }),
  ).toBe(2);
  expect(await kin.magazines.exists({ where: { images: { some: { url: "stamp" } } } })).toBe(false);
});

it("points an order's lines at an add-on and a new site", async () => {
  await kin.addOns.create({ title: "Backup" });
  const input = {
    lines: [{ product: { _type: "addOn", id: 1 } }, { product: { _type: "site", title: "Shop" } }],
  };
  expect((await kin.orders.create(input, { include: { sites: true } })).sites).toEqual([
    { id: 1, title: "Shop" },
  ]);
  expect(await stored(lines, "productType", "productId")).toEqual([
    ["addOn", 1],
    ["site", 1],
  ]);
});

it("writes no reference that leads nowhere", async () => {
  await kin.magazines.create({});
  await kin.images.update(1, { ownerId: 2 });
  expect(await refusal(() => kin.images.create({ owner: { _type: "page", id: 2 } }))).toEqual([
    "not_found",
    "owner",
  ]);
  expect(await refusal(() => kin.images.create({ ownerType: "page", ownerId: 2 }))).toEqual([
    "not_found",
    "ownerId",
  ]);
  expect(await refusal(() => kin.images.update(2, { ownerId: 2 }))).toEqual([
    "not_found",
    "ownerId",
  ]);
  expect(await refusal(() => kin.images.updateMany({}, { ownerType: "page" }))).toEqual([
    "not_found",
    "ownerType",
  ]);
  expect(await refusal(() => kin.images.update(1, { ownerType: "user" }))).toEqual([
    "invalid",
    "ownerType",
  ]);
  expect(await refusal(() => kin.images.update(1, { owner: { id: 1 } }))).toEqual([
    "invalid",
    "owner._type",
  ]);
});
