import { createClient, KinError, SYSTEM } from "drizzle-kin";
import type { Database } from "../drizzle/database.ts";
import { type Caller, models } from "../drizzle/models.ts";

/** A new key to show once, and the hash to store. It is too random to need a slow hash. */
export async function newApiKey(): Promise<{ key: string; hash: string }> {
  const key = `kin_${hex(crypto.getRandomValues(new Uint8Array(24)))}`;
  return { key, hash: await hashOf(key) };
}

export async function findCaller(db: Database, request: Request): Promise<Caller | undefined> {
  const key = /^Bearer +(\S+)$/i.exec(request.headers.get("Authorization") ?? "")?.[1];
  if (!key) return undefined;
  try {
    const { apiKeys } = createClient(db, models, SYSTEM);
    const { organizationId } = await apiKeys.get({ hash: await hashOf(key) });
    return { organizationId };
  } catch (error) {
    if (error instanceof KinError && error.code === "not_found") return undefined;
    throw error;
  }
}

async function hashOf(key: string): Promise<string> {
  return hex(new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(key))));
}

function hex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
