import { RUN_FUNCTION } from "./function-names.ts";

/** `EPIPE` and its like only look like one. */
const SQLSTATE = /^(?!E[A-Z]{4})[\dA-Z]{5}$/;
/** Connection failures, exhausted resources, timeouts and shutdowns, and a standby that cannot write. */
const UNAVAILABLE = /^(08|53|57|55P03|25006)/;

/**
 * A failure that no input explains, such as a lost connection. The errors of Drizzle and of some
 * drivers hold the whole statement with its values, so only the message and code are kept.
 */
export class DatabaseError extends Error {
  override readonly name = "DatabaseError";
  /** A SQLSTATE, or a system code such as `ECONNREFUSED`. */
  readonly code: string | undefined;
  /** The database could not be reached or was too busy, and found no fault in the statement. */
  readonly isOutage: boolean;

  constructor(thrown: unknown) {
    const cause = (isWrapped(thrown) ? thrown.cause : thrown) ?? {};
    const { message, code, severity } = cause as Record<string, unknown>;
    const text = String(message || code || "The database call failed.");
    super([text, remedy(code, text)].filter(Boolean).join(". "));
    this.code = typeof code === "string" ? code : undefined;
    this.isOutage =
      severity === "FATAL" || !SQLSTATE.test(`${code}`) || UNAVAILABLE.test(`${code}`);
  }
}

/** For an error from anywhere, which may be Drizzle's. */
export function withoutStatement(error: Error): Error {
  return isWrapped(error) ? new DatabaseError(error) : error;
}

function isWrapped(thrown: unknown): thrown is Error {
  return thrown instanceof Error && thrown.message.startsWith("Failed query:");
}

function remedy(code: unknown, message: string): string | undefined {
  if (code === "42501" && /\breceipts\b/.test(message))
    return "For idempotency keys, grant this role select, insert, update and delete on kin.receipts.";
  if (!/\bkin\b|\brun_v\d|"mend"/.test(message)) return undefined;
  if (code === "3F000" || code === "42883" || code === "42704") {
    return `Kin's function or rules are not installed: run "drizzle-kin generate", and apply the migration.`;
  }
  if (code === "42501") {
    return `Grant this role usage on schema kin, and execute on function ${RUN_FUNCTION}(text).`;
  }
  return undefined;
}
