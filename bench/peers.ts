// Kin beside its peers, in turns, through a proxy that delays and counts round trips.
import { strictEqual } from "node:assert";
import { CONNECTIONS, type Contender, type NewOrder, type Order } from "./contenders/contender.ts";
import { byHand } from "./contenders/drizzle.ts";
import { floor, WHOLE } from "./contenders/floor.ts";
import { kin } from "./contenders/kin.ts";
import { objection } from "./contenders/objection.ts";
import { orchid } from "./contenders/orchid.ts";
import { prismaBatched, prismaNested } from "./contenders/prisma.ts";
import { delayProxy } from "./delay-proxy.ts";
import { atMost, quantile, rounds, withDatabase } from "./harness.ts";
import * as schema from "./models.ts";
import { assertSame, edited, editOf, newOrder } from "./orders.ts";

const PEERS = {
  Drizzle: byHand,
  "Prisma, nested": prismaNested,
  "Prisma, batched": prismaBatched,
  Objection: objection,
  Orchid: orchid,
};
const ALL = { Kin: kin, ...PEERS, "One CTE": floor };
const PAGE = 50;

/** Prepares one turn. Only `run` is timed. */
type Work = (
  contender: Contender,
) => Promise<{ run(): Promise<Order | readonly Order[]>; expected: NewOrder[] } | undefined>;

await withDatabase(schema, async (url, db) => {
  // Orders are set up and checked by plain SQL, so that no contender gets more practice than another.
  const plain = floor(url);
  const store = (order = newOrder()): Promise<Order> => plain.create(order);
  const stored = async (id = 0): Promise<Order> =>
    (await db.execute(`${WHOLE} where id = ${id}`)).rows[0] as unknown as Order;
  const first: Order[] = [];
  while (first.length < 1000) first.push(await store());
  await db.execute("vacuum analyze");

  const creating =
    (size: number): Work =>
    async (contender) => {
      const order = newOrder(size);
      return { run: () => contender.create(order), expected: [order] };
    };
  const editing: Work = async ({ edit }) => {
    const order = await store();
    const changes = editOf(order);
    return edit && { run: () => edit(order.id, changes), expected: [edited(order, changes)] };
  };
  const reading: Work = async (contender) => ({
    run: () => contender.read(PAGE),
    expected: first.slice(0, PAGE),
  });

  async function compare(
    title: string,
    work: Work,
    delay: number,
    turns: number,
    targets: Record<string, number>,
  ): Promise<void> {
    const proxy = await delayProxy(url, delay);
    const field = Object.entries(ALL).map(([name, open]) => ({
      name,
      contender: open(proxy.url),
      times: [] as number[],
      trips: 0,
    }));
    for (let round = -Math.ceil(turns / 3); round < turns; round++) {
      // Each follows every other in time, so none always inherits the same one's garbage.
      const step = 1 + (Math.abs(round) % (field.length - 1));
      for (const at of field.keys()) {
        const entry = field[(at * step) % field.length] as (typeof field)[number];
        const turn = await work(entry.contender);
        if (!turn) continue;
        const [trips, start] = [proxy.roundTrips(), performance.now()];
        const result = await turn.run();
        if (round >= 0) entry.times.push(performance.now() - start);
        entry.trips = proxy.roundTrips() - trips;

        const orders = [result].flat();
        strictEqual(orders.length, turn.expected.length);
        for (const [index, expected] of turn.expected.entries())
          assertSame(orders[index], expected);
        assertSame(await stored(orders[0]?.id), turn.expected[0] as NewOrder);
      }
    }
    await Promise.all(field.map(({ contender }) => contender.close()));
    await proxy.stop();

    const timed = field.filter(({ times }) => times.length);
    const ms = (times: number[], share: number): number =>
      Number(quantile(times, share).toFixed(2));
    console.log(`${title}, at ${delay} ms, ${turns} times each:`);
    console.table(
      Object.fromEntries(
        timed.map(({ name, times, trips }) => [
          name,
          {
            "round trips": trips,
            "median ms": ms(times, 0.5),
            p10: ms(times, 0.1),
            p90: ms(times, 0.9),
          },
        ]),
      ),
    );
    const medians = new Map(timed.map(({ name, times }) => [name, quantile(times, 0.5)]));
    medians.set(
      "the fastest peer",
      Math.min(...Object.keys(PEERS).map((name) => medians.get(name) ?? Infinity)),
    );
    for (const [name, most] of Object.entries(targets))
      atMost(
        `Kin's time against ${name}`,
        (medians.get("Kin") ?? NaN) / (medians.get(name) ?? NaN),
        most,
      );
  }

  const peer = "the fastest peer";
  await compare("Create an order", creating(10), 5, rounds(100), {
    Drizzle: 0.25,
    [peer]: 0.4,
    "One CTE": 1.4,
  });
  await compare("Edit it", editing, 5, rounds(100), { Drizzle: 0.25, [peer]: 0.4 });
  await compare("Create an order", creating(10), 0, rounds(300), { [peer]: 0.85 });
  await compare("Edit it", editing, 0, rounds(300), { [peer]: 0.85 });
  await compare(`Read ${PAGE} orders`, reading, 5, rounds(100), { [peer]: 1 });
  await compare(`Read ${PAGE} orders`, reading, 0, rounds(100), { [peer]: 1 });
  await compare("Create with 1,000 items", creating(1000), 0, rounds(45), {
    [peer]: 0.8,
    "One CTE": 1.5,
  });

  // All make the same new tags at once, in opposite orders, and then all replace the tags of one order.
  const outcomes: Record<string, object> = {};
  for (const [name, open] of Object.entries(ALL)) {
    const contender = open(url);
    const tally = { writes: 0, failed: 0, wrong: 0 };
    const together = async (write: (client: number) => Promise<Order>): Promise<Order[]> => {
      const results = await Promise.allSettled(
        Array.from({ length: CONNECTIONS }, (_, client) => write(client)),
      );
      tally.writes += results.length;
      tally.failed += results.filter(({ status }) => status === "rejected").length;
      return results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
    };
    for (let round = 0; round < rounds(20); round++) {
      const order = newOrder();
      for (const { id } of await together((client) =>
        contender.create({ ...order, tags: client % 2 ? order.tags : order.tags.toReversed() }),
      ))
        await stored(id)
          .then((found) => assertSame(found, order))
          .catch(() => tally.wrong++);
      const { edit } = contender;
      if (!edit) continue;
      const shared = await store(newOrder(40));
      const edits = Array.from({ length: CONNECTIONS }, (_, client) => ({
        ...editOf(shared),
        removed: [shared.items[10 + client]?.id ?? 0],
      }));
      await together((client) => edit(shared.id, edits[client] as (typeof edits)[number]));
      const { note, tags, items } = await stored(shared.id);
      const last = edits.find((one) => one.note === note)?.tags ?? [];
      const isRight =
        tags.length === last.length &&
        last.every((tag) => tags.some((one) => one.name === tag.name));
      if (!isRight || items.length !== 40 + CONNECTIONS) tally.wrong++;
    }
    await contender.close();
    outcomes[name] = tally;
    if (name === "Kin")
      atMost("Kin's failures and wrong results in a race", tally.failed + tally.wrong, 0);
  }
  console.log(`${CONNECTIONS} clients at once:`);
  console.table(outcomes);
  await plain.close();
});
