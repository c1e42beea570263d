import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** PGlite does not notice a second process on its files, and two would corrupt them. */
export function lockFolder(folder: string): void {
  const lock = join(folder, "lock");
  const owner = existsSync(lock) ? Number(readFileSync(lock, "utf8")) : undefined;
  if (owner && owner !== process.pid && isRunning(owner)) {
    throw new Error(
      `Process ${owner} is using ${folder}. Stop it, or set another DATA_DIR. ` +
        `If that process is not this service, delete ${lock}.`,
    );
  }
  if (owner !== undefined) rmSync(lock);
  writeFileSync(lock, String(process.pid), { flag: "wx" });
  process.once("exit", () => rmSync(lock, { force: true }));
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
  // A killed process stays listed until it is reaped, which a container may never do.
  const stat = `/proc/${pid}/stat`;
  return !(existsSync(stat) && /\) Z /.test(readFileSync(stat, "utf8")));
}
