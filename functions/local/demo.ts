import { createClient, SYSTEM } from "drizzle-kin";
import type { Database } from "../../drizzle/database.ts";
import { models } from "../../drizzle/models.ts";
import { organizations } from "../../drizzle/tables.ts";
import { newApiKey } from "../api-keys.ts";

const DEMO = { id: "00000000-0000-4000-8000-000000000001", name: "Demo Lettings" };

const BUILDING = {
  name: "Elm Court",
  city: { name: "Leeds", region: { name: "Yorkshire" } },
  units: [{ label: "1A" }, { label: "1B" }],
};

/** Only hashes are stored, so each start makes a new key. Earlier ones keep working. */
export async function seedDemo(db: Database): Promise<string> {
  const { key, hash } = await newApiKey();
  await db.insert(organizations).values(DEMO).onConflictDoNothing();
  await createClient(db, models, SYSTEM).organizations.update(DEMO.id, { apiKeys: [{ hash }] });
  return key;
}

export function demoRequest(origin: string, key: string): string {
  const headers = `-H "Authorization: Bearer ${key}" -H "Content-Type: application/json"`;
  return `curl ${origin}/v1/buildings ${headers} -d '${JSON.stringify(BUILDING)}'`;
}
