import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import pg from "pg";

const asText = { getTypeParser: () => (text) => text };

/** Speaks Neon's SQL-over-HTTP on loopback, in front of an ordinary Postgres. */
export async function neonStandIn(url) {
  const pool = new pg.Pool({ connectionString: url, types: asText });
  const server = createServer(async (request, response) => {
    const { query, params } = await json(request);
    const [status, body] = await pool
      .query({ text: query, values: params, rowMode: "array", queryMode: "extended" })
      .then(
        ({ fields, rows, command, rowCount }) => [200, { fields, rows, command, rowCount }],
        (error) => [400, { ...error, message: error.message }],
      );
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    endpoint: `http://127.0.0.1:${server.address().port}/sql`,
    async stop() {
      server.close().closeAllConnections();
      await pool.end();
    },
  };
}
