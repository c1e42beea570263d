/** A mistake in the program, as opposed to a `KinError`, which is a mistake in a request. */
export function declarationError(model: string, message: string): Error {
  return new Error(`Model "${model}": ${message}`);
}
