import { KinError } from "../errors.ts";

/** A mistake in the program, as opposed to a `KinError`, which is a mistake in a request. */
export function declarationError(model: string, message: string): Error {
  return new Error(`Model "${model}": ${message}`);
}

/** Runs `compile` on something that a model declares, whose faults are not the caller's. */
export function blamingModel<T>(model: string, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    throw error instanceof KinError ? declarationError(model, error.message) : error;
  }
}
