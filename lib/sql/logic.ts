// Conditions are strings. These fold constants, so a caller can tell that one needs no SQL.
export const TRUE = "true";
export const FALSE = "false";

export function and(conditions: readonly string[]): string {
  return combine(conditions, "and", TRUE, FALSE);
}

export function or(conditions: readonly string[]): string {
  return combine(conditions, "or", FALSE, TRUE);
}

/** Two-valued: the opposite of a condition that is null is true. */
export function not(condition: string): string {
  if (condition === TRUE) return FALSE;
  if (condition === FALSE) return TRUE;
  return `(${condition}) is not true`;
}

export function exists(from: string, condition: string): string {
  return condition === FALSE ? FALSE : `exists (select from ${from} where ${condition})`;
}

/** Unlike `not(exists(...))`, this is planned as an anti-join. */
export function notExists(from: string, condition: string): string {
  return condition === FALSE ? TRUE : `not ${exists(from, condition)}`;
}

function combine(
  conditions: readonly string[],
  operator: string,
  neutral: string,
  decisive: string,
): string {
  let text = neutral;
  let count = 0;
  for (const condition of conditions) {
    if (condition === decisive) return decisive;
    if (condition !== neutral) text = count++ ? `${text} ${operator} ${condition}` : condition;
  }
  return count > 1 ? `(${text})` : text;
}
