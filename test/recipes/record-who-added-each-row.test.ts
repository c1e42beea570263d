import { createClient, defineModels, hasMany, model } from "drizzle-kin";
import { integer, pgTable, serial, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { useDatabase } from "../harness/database.ts";

const authors = pgTable("authors", { id: serial().primaryKey(), name: text().notNull() });
const books = pgTable("books", {
  id: serial().primaryKey(),
  authorId: integer()
    .notNull()
    .references(() => authors.id),
  userId: integer().notNull(),
  title: text().notNull(),
});
const chapters = pgTable("chapters", {
  id: serial().primaryKey(),
  bookId: integer()
    .notNull()
    .references(() => books.id),
  userId: integer().notNull(),
});

const stamp = ({ userId }) => ({ userId });
const models = defineModels({
  authors: model(authors, { relations: { books: hasMany(books) } }),
  books: model(books, { relations: { chapters: hasMany(chapters) }, stamp }),
  chapters: model(chapters, { stamp }),
});
const { db, stored } = await useDatabase({ authors, books, chapters }, models);
const as = (userId) => createClient(db, models, { userId });

it("records the caller on new rows at any depth, and keeps the user of an edited one", async () => {
  await as(1).authors.create({ name: "Eliot", books: [{ title: "Romola", chapters: [{}] }] });
  await as(2).authors.update(1, {
    books: [
      { title: "Adam Bede", userId: 9, chapters: [{ userId: 9 }] },
      { title: "Middlemarch" },
      { id: 1, title: "Silas Marner", userId: 9, chapters: [{ id: 1, userId: 9 }, {}] },
    ],
  });
  expect(await stored(books, "title", "userId")).toEqual([
    ["Silas Marner", 1],
    ["Adam Bede", 2],
    ["Middlemarch", 2],
  ]);
  expect(await stored(chapters, "userId")).toEqual([1, 2, 2]);
});
