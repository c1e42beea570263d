import type { Context } from "hono";
import { HTTPException } from "hono/http-exception";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { type ErrorCode, KinError, type Path } from "../errors.ts";

const STATUS: Readonly<Record<ErrorCode, ContentfulStatusCode>> = {
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  invalid: 422,
};

const TITLES: Readonly<Record<number, string>> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  409: "Conflict",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  422: "Unprocessable Content",
  500: "Internal Server Error",
};

/**
 * Answers an error as an RFC 9457 problem document. An unexpected one is logged, not shown.
 *
 * @example
 * app.onError(problem);
 */
export function problem(error: Error, c: Context): Response {
  const answer = (status: ContentfulStatusCode, detail: string, more?: object): Response =>
    c.json({ title: TITLES[status], status, detail, ...more }, status, {
      "Content-Type": "application/problem+json",
    });

  if (error instanceof KinError) {
    const issues = error.issues.map((issue) => ({ ...issue, pointer: pointer(issue.path) }));
    return answer(STATUS[error.code], error.message, { code: error.code, issues });
  }
  if (error instanceof HTTPException) return error.res ?? answer(error.status, error.message);

  const requestId = crypto.randomUUID();
  console.error(JSON.stringify({ requestId, error: error.stack }));
  return answer(500, "The server failed. Its log has the cause under this request id.", {
    requestId,
  });
}

function pointer(path: Path): string {
  return path
    .map((part) => `/${String(part).replaceAll("~", "~0").replaceAll("/", "~1")}`)
    .join("");
}
