// A schema that uses every kind of declaration.
import {
  belongsTo,
  count,
  createClient,
  defineModels,
  hasMany,
  hasOne,
  inherit,
  manyToMany,
  max,
  model,
  parent,
  polymorphic,
  skip,
  sum,
  through,
  unscoped,
} from "drizzle-kin";
import { sql } from "drizzle-orm";
import {
  integer,
  numeric,
  pgTable,
  primaryKey,
  serial,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import { z } from "zod";
import { db } from "./shop.ts";

export const users = pgTable("users", {
  id: serial().primaryKey(),
  name: text().notNull(),
  secret: text().notNull().default(""),
});
export const magazines = pgTable("magazines", {
  id: serial().primaryKey(),
  title: text().notNull(),
  language: text({ enum: ["en", "fr"] }).notNull(),
  editorId: integer().references(() => users.id),
  version: integer().notNull().default(1),
});
export const pages = pgTable("pages", {
  id: serial().primaryKey(),
  magazineId: integer()
    .notNull()
    .references(() => magazines.id),
  kind: text({ enum: ["story", "advert"] }).notNull(),
  language: text({ enum: ["en", "fr"] }),
  place: integer().notNull(),
  words: integer().notNull(),
  fee: numeric(),
  printedAt: timestamp(),
});
export const images = pgTable("images", {
  id: serial().primaryKey(),
  ownerType: text().notNull(),
  ownerId: integer().notNull(),
  url: text().notNull(),
});
export const readers = pgTable(
  "readers",
  {
    magazineId: integer()
      .notNull()
      .references(() => magazines.id),
    userId: integer()
      .notNull()
      .references(() => users.id),
    rank: integer(),
  },
  (t) => [primaryKey({ columns: [t.magazineId, t.userId] })],
);

export const models = defineModels({
  users: model(users, { scope: unscoped, hidden: ["secret"] }),
  magazines: model(magazines, {
    relations: {
      editor: belongsTo(users),
      pages: hasMany(pages, { position: "place", max: 64 }),
      adverts: hasMany(pages, { where: { kind: "advert" }, position: "place" }),
      cover: hasOne(pages, {
        where: { language: parent(magazines.language) },
        orderBy: { place: "asc" },
      }),
      local: hasMany(pages, {
        where: (ctx: { language: "en" | "fr" }) => ({ language: ctx.language }),
      }),
      readers: manyToMany(users, { through: readers, position: "rank" }),
      images: hasMany(images),
      pageImages: through(["pages", "images"]),
    },
    scope: (ctx: { userId: number }) => ({
      or: [{ editorId: ctx.userId }, { language: "en", french: false }],
    }),
    defaults: (ctx) => ({ language: "en", readers: [{ id: ctx.userId }] }),
    checks: [
      {
        holds: { or: [{ language: "fr" }, { pageCount: { gt: 0 } }] },
        message: "Needs a page.",
        field: "pages",
      },
    ],
    computed: {
      pageCount: count("pages"),
      fees: sum("pages", "fee"),
      shout: sql<string>`upper(${magazines.title})`,
    },
    filters: {
      french: { language: "fr" },
      mine: (ctx: { userId: number }) => ({ editorId: ctx.userId }),
      titled: (_: unknown, words: string) => (words ? { title: { contains: words } } : skip),
    },
    version: "version",
  }),
  pages: model(pages, {
    relations: {
      magazine: belongsTo(magazines),
      images: hasMany(images),
      editor: through(["magazine", "editor"]),
    },
    scope: inherit("magazine"),
    inputs: { text: z.string() },
    derive: ({ text }) => ({ words: text?.split(" ").length }),
    validate: ({ kind, fee }) => ({ fee: kind === "advert" && !fee && "An advert has a fee." }),
    computed: { newestImage: max("images", "id") },
  }),
  images: model(images, {
    relations: {
      owner: polymorphic(
        { magazine: belongsTo(magazines), page: belongsTo(pages) },
        { type: images.ownerType, key: images.ownerId },
      ),
      pageMagazine: through(["owner.page", "magazine"]),
    },
    scope: inherit("owner"),
  }),
});

export const kin = createClient(db, models, { userId: 1, language: "en" });
