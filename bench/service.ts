// The service on Node and a real Postgres, under load from this process.
import { ok } from "node:assert";
import autocannon from "autocannon";
import { ownerHeaders, startService } from "../test/harness/service-process.ts";
import { atMost, rounds, withEmptyDatabase } from "./harness.ts";

const CONNECTIONS = 16;
const SECONDS = rounds(10);

await withEmptyDatabase(async (url, db) => {
  const headers = ownerHeaders(url);
  const service = await startService(url);
  const post = (path: string, body: unknown): Promise<unknown> =>
    fetch(`${service.origin}/v1/${path}`, { method: "POST", headers, body: JSON.stringify(body) });
  const building = {
    name: "Elm Court",
    city: { name: "Leeds", region: { name: "Yorkshire" } },
    units: ["1", "2", "3", "4", "5"].map((label) => ({ label })),
  };
  const invoice = {
    residentId: 1,
    currency: "GBP",
    lines: Array(5).fill({ description: "Rent", price: 100 }),
  };
  /** How many buildings and invoices are stored with all five of their children. */
  const whole = async (): Promise<number> =>
    (
      await db.execute(`
        select from units group by building_id having count(*) = 5
        union all select from invoice_lines group by invoice_id having count(*) = 5`)
    ).rows.length;
  try {
    await post("buildings/bulk", Array(200).fill(building));
    await post("residents", { name: "Bo" });
    const requests = {
      "Get a building": { path: "buildings/1" },
      "List 50 buildings": { path: "buildings" },
      "Create a building with 5 units": {
        path: "buildings",
        method: "POST",
        body: JSON.stringify(building),
      },
      "Create an invoice with 5 lines": {
        path: "invoices",
        method: "POST",
        body: JSON.stringify(invoice),
      },
    } as const;

    const table: Record<string, object> = {};
    let failed = 0;
    for (const [name, { path, ...request }] of Object.entries(requests)) {
      const load = (duration: number) =>
        autocannon({
          ...request,
          headers,
          duration,
          connections: CONNECTIONS,
          url: `${service.origin}/v1/${path}`,
        });
      await load(SECONDS / 3);
      const before = await whole();
      const { requests: counts, latency, non2xx, errors, "2xx": done } = await load(SECONDS);
      // Requests that are under way when the load stops are stored, but not counted.
      if ("body" in request)
        ok((await whole()) - before >= done, `${name}: an acknowledged write is not stored whole.`);
      table[name] = {
        "per second": Math.round(counts.average),
        "median ms": latency.p50,
        "p99 ms": latency.p99,
      };
      failed += non2xx + errors;
    }
    console.log(`The service, with ${CONNECTIONS} connections for ${SECONDS} s:`);
    console.table(table);
    atMost("Failed requests", failed, 0);
  } finally {
    await service.kill();
  }
});
